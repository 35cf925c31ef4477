const given = /* @__PURE__ */ new WeakMap<object, Set<string>>();

/** A process warning, for what cannot be refused because programs rely on it. It is given once for each `subject`. */
export function warn(message: string, subject: object = given): void {
  const messages = given.get(subject) ?? new Set();
  if (messages.has(message)) return;
  given.set(subject, messages.add(message));
  process.emitWarning(message, 'RxwireWarning');
}
