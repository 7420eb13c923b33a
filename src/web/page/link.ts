// A model in the fragment of an address, which a browser never sends to a server.
// Version 1 is "#model=1." and then the UTF-8 text, compressed by zlib and written in base64url.
import { zlibSync } from 'fflate';
import { ModelError } from '../../errors.js';

const PREFIX = '#model=';
const VERSION = '1';
/** A short link can unpack to gigabytes. */
const MOST_BYTES = 1 << 20;

/** It does not wait, so that the address can be written as the page is left. */
export function fragmentOf(text: string): string {
  const bytes = zlibSync(new TextEncoder().encode(text));
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  return `${PREFIX}${VERSION}.${base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')}`;
}

const refusal = (reason: string, remedy: string): ModelError => new ModelError({ key: 'The link' }, reason, remedy);

async function unpack(data: string): Promise<string> {
  const bytes = Uint8Array.from(atob(data.replaceAll('-', '+').replaceAll('_', '/')), (each) => each.charCodeAt(0));
  const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate')).getReader();
  const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  let [text, size] = ['', 0];
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    size += part.value.length;
    if (size > MOST_BYTES) {
      await reader.cancel();
      throw refusal('it holds more than 1 MiB of text', 'Ask for the model as a file.');
    }
    text += decoder.decode(part.value, { stream: true });
  }
  return text + decoder.decode();
}

/** Undefined if the fragment is not that of a model. */
export async function modelIn(fragment: string): Promise<string | undefined> {
  if (!fragment.startsWith(PREFIX)) return undefined;
  const [, version, data = '!'] = fragment.slice(PREFIX.length).match(/^(\d{1,6})\.(.*)$/) ?? [];
  if (version !== undefined && version !== VERSION)
    throw refusal(
      `it is of version ${version}, and this page reads version ${VERSION}`,
      'Open it in a newer linesweep.',
    );
  return unpack(data).catch((error) => {
    throw error instanceof ModelError ? error : refusal('it is damaged or cut short', 'Ask for the whole link again.');
  });
}
