import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { MAIN } from '../support/command.js';

/** `linesweep serve`, on a free port. */
export async function startServer() {
  const child = spawn(process.execPath, [MAIN, 'serve', '--port', '0']);
  const [line] = await once(child.stdout, 'data');
  return { address: `${line}`.match(/http:\S+/)[0], stop: () => child.kill() };
}

/** Written apart from the page's own code, which pins the stored format. */
export const linkTo = (text) => `#model=1.${deflateSync(text).toString('base64url')}`;

export const DECAY = `grid:
  x: { from: 0, to: 1, points: 21 }
parameters:
  rate: 1
initial: { u: 1 + x }
time: { to: 1, steps: 100 }
equations: u_t = -rate*u
`;

/** Works the page as a visitor does. `nextFile` gives the path of the next download. */
export function visitorOf(page, nextFile = async () => (await page.waitForEvent('download')).path()) {
  const until = (selector, pattern) =>
    page.waitForFunction(
      ([selector, source]) => {
        const element = document.querySelector(selector);
        return element?.checkVisibility() && new RegExp(source, 's').test(element.textContent);
      },
      [selector, pattern.source],
      { polling: 50, timeout: 120000 },
    );
  const visitor = {
    until,
    press: (selector) => page.dispatchEvent(selector, 'click'),
    /** Opens a model by its link, and waits for the page's answer. */
    async open(text, selector = '#state', answer = /Finished/) {
      // The same text may be there already, so another goes first.
      for (const each of ['#', text]) {
        await page.evaluate((fragment) => {
          location.hash = fragment;
        }, linkTo(each));
        const isInEditor = (lines) => document.querySelector('.cm-content').textContent === lines;
        await page.waitForFunction(isInEditor, each.replaceAll('\n', ''), { polling: 20 });
      }
      await until(selector, answer);
    },
    async download(name) {
      await visitor.press('#open-downloads');
      const [file] = await Promise.all([nextFile(), visitor.press(`#files strong:text-is("${name}")`)]);
      return readFileSync(file);
    },
    /** The colours of the picture on a coarse lattice, once it has been drawn. */
    colours: () =>
      page.evaluate(async () => {
        for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
        const small = new OffscreenCanvas(40, 30).getContext('2d', { willReadFrequently: true });
        small.drawImage(document.getElementById('picture'), 0, 0, 40, 30);
        return [...small.getImageData(0, 0, 40, 30).data];
      }),
  };
  return visitor;
}
