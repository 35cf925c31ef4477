import { type ConnectionOptions, type Settings, settingsOf } from '../../connection/options.js';
import { checkChoice, checkDuration } from '../../core/arguments.js';

/** Options of `fromWebSocket`, which `connectWebSocket` takes too. */
export interface WebSocketOptions extends ConnectionOptions {
  /**
   * Keep message boundaries: read and write with `webSocketMessage()`. By default the connection is a byte stream, in
   * which text arrives as UTF-8 and all is sent as binary.
   */
  messages?: boolean;
  /** The close codes that are a clean end; any other is a `WebSocketCloseError`. Default 1000, 1001 and 1005. */
  normalCodes?: readonly number[];
  /** How long to wait for the connection to open, in milliseconds. By default the platform decides. */
  connectTimeout?: number;
}

export type WebSocketSettings = Settings & Readonly<Required<WebSocketOptions>>;

export function webSocketSettingsOf(options: WebSocketOptions): WebSocketSettings {
  const settings = settingsOf(options);
  const { messages = false, normalCodes = [1000, 1001, 1005], connectTimeout = 0 } = options;
  if (!Array.isArray(normalCodes) || !normalCodes.every(Number.isInteger)) {
    throw new TypeError('normalCodes must be an array of close codes');
  }
  checkChoice('messages', messages, [true, false]);
  checkDuration('connectTimeout', connectTimeout);
  return { ...settings, messages, normalCodes, connectTimeout };
}
