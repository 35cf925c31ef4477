import { ByteBuffer } from './byte-buffer.js';
import { NO_BYTES } from './bytes.js';

/** A buffer whose unread bytes can be put back or taken away, as those of a connection can. */
export class EditableBuffer extends ByteBuffer {
  unread(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const rest = this.takeAll();
    this.show(NO_BYTES, 0, 0, this.offset - bytes.length);
    for (const chunk of [bytes, ...rest]) this.push(chunk);
  }

  /** Removes all unread bytes. The stream position stays, for the bytes that will replace them. */
  takeAll(): Uint8Array[] {
    const { offset } = this;
    const parts: Uint8Array[] = [];
    while (this.size > 0) {
      this.realign();
      if (this.length === 0) this.extend();
      parts.push(this.view(0, this.length));
      this.consume(this.length);
    }
    this.show(NO_BYTES, 0, 0, offset);
    this.ended = false;
    this.generation++;
    return parts;
  }
}
