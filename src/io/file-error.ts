/** A file that cannot be read. The message names the cause and `remedy` says what to do; the caller adds the place. */
export class FileError extends Error {
  override readonly name: string = 'FileError';

  constructor(
    message: string,
    readonly remedy: string,
  ) {
    super(message);
  }
}
