// One tab of the served page for a group of tests, in either browser, with a record of what its canvases write.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, vi } from 'vitest';
import { emptyFolder } from '../support/command.js';
import { complaintsOf } from '../support/page.js';
import { DECAY, linkTo, startServer, visitorOf } from './support.js';

export const DESKTOP = { width: 1100, height: 760 };

/** Runs in the page. Each canvas keeps the texts and the frame of its last drawing. */
function recordDrawing() {
  const pens = CanvasRenderingContext2D.prototype;
  const watch = (name, see) => {
    const original = pens[name];
    pens[name] = function (...given) {
      see(this, ...given);
      return original.apply(this, given);
    };
  };
  watch('setTransform', ({ canvas }) => Object.assign(canvas, { texts: [] }));
  watch('strokeRect', ({ canvas }, left, top, width, height) =>
    Object.assign(canvas, { frame: { left: left + 0.5, top: top + 0.5, width: width - 1, height: height - 1 } }),
  );
  watch('fillText', (pen, text, x, y) => {
    const { width } = pen.measureText(text);
    const left = x - width * { left: 0, center: 0.5, right: 1 }[pen.textAlign];
    const { canvas } = pen;
    const isUpright = pen.getTransform().b === 0;
    const isCut = isUpright ? left < 0 || left + width > canvas.width + 0.5 || y < 5 || y > canvas.height : y < 5;
    canvas.texts ??= [];
    canvas.texts.push({ text, isCut });
    window.lastDrawn = canvas;
  });
}

/** Firefox tells of no download that a script began, so the folder is watched. */
function watcherOf(folder) {
  return () => {
    const before = readdirSync(folder);
    return vi.waitUntil(
      () =>
        readdirSync(folder)
          .filter((name) => !before.includes(name) && !/\.(part|crdownload)$/.test(name))
          .map((name) => join(folder, name))
          .find((file) => statSync(file, { throwIfNoEntry: false })?.size > 0),
      { timeout: 60000 },
    );
  };
}

function eyesOf(page, visitor) {
  const drawn = async (selector) => {
    await page.locator(selector).waitFor();
    return page.evaluate(async (selector) => {
      for (let frame = 0; frame < 4; frame++) await new Promise(requestAnimationFrame);
      const canvas = document.querySelector(selector);
      canvas.scrollIntoView({ block: 'nearest' });
      return { texts: canvas.texts, frame: canvas.frame, corner: canvas.getBoundingClientRect().toJSON() };
    }, selector);
  };
  /** The point of the screen at shares of a figure's axes. */
  const pointAt = async (selector, x, y = 0.5) => {
    const { frame, corner } = await drawn(selector);
    return [corner.left + frame.left + x * frame.width, corner.top + frame.top + (1 - y) * frame.height].map(
      Math.round,
    );
  };
  return {
    pointAt,
    /** All that a figure writes, none of which may be cut off. */
    async writing(selector) {
      const { texts } = await drawn(selector);
      expect(texts.filter(({ isCut }) => isCut)).toEqual([]);
      return texts.map(({ text }) => text).join(' ');
    },
    async readAt(selector, x, y, answer = /=/) {
      await page.mouse.move(0, 0);
      await page.mouse.move(...(await pointAt(selector, x, y)));
      await visitor.until('#reading', answer);
      return page.textContent('#reading');
    },
    clickAt: async (x, y) => page.mouse.click(...(await pointAt('#picture', x, y))),
    typed: async () => (await page.locator('.cm-line').allTextContents()).join('\n'),
    /** Replaces the whole text, as a paste does. */
    async paste(text) {
      await page.focus('.cm-content');
      await page.keyboard.press('Control+a');
      await page.evaluate((pasted) => {
        const event = new Event('paste', { bubbles: true, cancelable: true });
        event.clipboardData = { getData: () => pasted };
        document.activeElement.dispatchEvent(event);
      }, text);
    },
  };
}

export const chartNamed = (title) => `canvas[aria-label^="${title} against"]`;

/** Its members are there once the tests begin. */
export function tabIn({ isThere, launch }) {
  const tab = {};
  let [browser, server, complaints] = [];
  beforeAll(async () => {
    if (!isThere) return;
    const downloadsPath = emptyFolder();
    [browser, server] = await Promise.all([launch({ downloadsPath }), startServer()]);
    const page = await browser.newPage({ viewport: DESKTOP });
    const visitor = visitorOf(page, watcherOf(downloadsPath));
    complaints = complaintsOf(page);
    await page.addInitScript(recordDrawing);
    await page.goto(server.address + linkTo(DECAY));
    await page.selectOption('#pace', '0');
    Object.assign(tab, visitor, eyesOf(page, visitor), { page });
  }, 120000);
  afterEach(() => expect(complaints?.splice(0) ?? []).toEqual([]));
  afterAll(async () => {
    server?.stop();
    await browser?.close();
  }, 60000);
  return tab;
}
