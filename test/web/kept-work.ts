// What a visitor typed is not lost, and the page says when the run is not of that text.
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { solve } from '../../src/index.js';
import { decodeNpy } from '../../src/io/npy.js';
import { modelIn } from '../../src/web/page/link.js';
import { DECAY, linkTo } from './support.js';

const PICK = 'prothero-robinson';
const WAIT = { timeout: 60000 };

export function keptWorkTests(test, tab) {
  const expectText = (text) => expect.poll(() => tab.typed(), WAIT).toBe(text);
  const append = async (text, options) => {
    await tab.page.focus('.cm-content');
    await tab.page.keyboard.press('Control+End');
    await tab.page.keyboard.type(text, options);
  };
  const pick = async () => {
    await tab.press('#open-gallery');
    await tab.press(`#shelves strong:text-is("${PICK}")`);
    await expectText(readFileSync(`problems/${PICK}.yaml`, 'utf8'));
  };
  const inAddress = async () => modelIn(await tab.page.evaluate(() => location.hash));
  const move = (delta) => tab.page.evaluate((by) => history.go(by), delta);
  const reload = async () => {
    await tab.page.reload();
    await tab.page.selectOption('#pace', '0');
  };
  const undo = async () => {
    await tab.page.focus('.cm-content');
    await tab.page.keyboard.press('Control+z');
  };

  test('Back and Forward lead between a typed model and a gallery pick, each to its last key', async () => {
    await tab.open(DECAY);
    await append('# mine');
    await pick();
    await append('# theirs');
    await move(-1);
    await expectText(`${DECAY}# mine`);
    await undo();
    await expectText(DECAY);
    await move(1);
    await expect.poll(() => tab.typed(), WAIT).toMatch(/# theirs$/);
  });

  test('a gallery pick can be undone too', async () => {
    await tab.open(DECAY);
    await pick();
    await tab.page.focus('#open-gallery');
    await tab.page.keyboard.press('Control+z');
    await expectText(DECAY);
  });

  test('a reload straight after a key keeps it, and leaves nothing to undo', async () => {
    await tab.open(DECAY);
    await append('# just now');
    // As Chromium does, if the address changes while the reload is under way.
    await tab.page.evaluate((older) => history.replaceState(null, '', older), linkTo(DECAY));
    await reload();
    await expectText(`${DECAY}# just now`);
    await undo();
    await tab.until('#state', /Finished/);
    expect(await tab.typed()).toBe(`${DECAY}# just now`);
    await expect.poll(inAddress, WAIT).toBe(`${DECAY}# just now`);
  });

  test('steady typing reaches the address, and is whole after leaving and coming back', async () => {
    await tab.open(DECAY);
    await append('# with no pause', { delay: 80 });
    expect(await inAddress()).toMatch(/# with/);
    await tab.page.goto('about:blank');
    await tab.page.evaluate(() => setTimeout(() => history.back()));
    await tab.page.locator('.cm-content').waitFor();
    await expectText(`${DECAY}# with no pause`);
    await tab.page.selectOption('#pace', '0');
  });

  test('with the storage full, the address still keeps the text, and no older draft returns', async () => {
    await tab.open(DECAY);
    await tab.page.evaluate(() => {
      Storage.prototype.setItem = () => {
        throw new DOMException('full', 'QuotaExceededError');
      };
    });
    await append('# no room');
    await expect.poll(inAddress, WAIT).toBe(`${DECAY}# no room`);
    await reload();
    await expectText(`${DECAY}# no room`);
  });

  test('after a slider has acted in mid-run, the downloads say so and tell what was run', async () => {
    await tab.press('#step');
    await tab.open(DECAY, '#state', /Paused/);
    for (let step = 0; step < 10; step++) await tab.press('#step');
    await tab.until('#clock', /t = 0.1 of/);
    await tab.press('#open-downloads');
    expect(await tab.page.isVisible('#mismatch')).toBe(false);
    await tab.press('#downloads .close');
    await tab.page.focus('#parameter-rate');
    for (const key of ['End', 'Home']) await tab.page.keyboard.press(key);
    await tab.until('#warnings', /changed since t = 0.1/);
    await tab.press('#play');
    await tab.until('#state', /Finished/);
    await tab.press('#open-downloads');
    await tab.until('#mismatch', /do not belong with model.yaml.*mid-run, from t = 0.1 on/);
    await tab.press('#downloads .close');
    expect(`${await tab.download('model-as-run.yaml')}`).toBe(`# At t = 0.1, a slider set rate to 0.1.\n${DECAY}`);
    await tab.download('picture.png');
    const caption = await tab.page.evaluate(() => window.lastDrawn.texts.map(({ text }) => text).join(' '));
    expect(caption).toMatch(/^t = 1 of 1\. .*changed in mid-run/);
  });

  test('over a broken text, the picture, the sliders and the downloads are those of the previous model', async () => {
    await tab.open(DECAY);
    const changed = DECAY.replace('rate: 1', 'rate: 7');
    for (const broken of [changed.replace('*u', '*typo'), changed.replace('21 }', '21')]) {
      await tab.paste(broken);
      await tab.until('#previous', /previous model/);
      expect(await tab.page.inputValue('[aria-label="Value of rate"]')).toBe('1');
      expect(await tab.page.isDisabled('#parameter-rate')).toBe(true);
      await tab.press('#open-downloads');
      await tab.until('#mismatch', /previous model/);
      await tab.press('#downloads .close');
      expect(`${await tab.download('model.yaml')}`).toBe(broken);
      const asRun = await solve(`${await tab.download('model-as-run.yaml')}`);
      expect(decodeNpy(await tab.download('u.npy')).re[20]).toBeCloseTo(asRun.fields.u.get(20), 12);
      await tab.until('#toast', /u.npy holds t = 1\. .*previous model/);
      await tab.paste(DECAY);
      await tab.page.locator('#previous').waitFor({ state: 'hidden' });
      await tab.until('#state', /Finished/);
      expect(await tab.page.isDisabled('#parameter-rate')).toBe(false);
    }
  });

  test('a slider whose value is refused returns to that of the run, and can mend the text', async () => {
    await tab.open(DECAY.replace('rate: 1', 'rate: 1\n  n: 21').replace('points: 21', 'points: n'));
    const box = tab.page.locator('[aria-label="Value of n"]');
    const enter = async (value) => {
      await box.focus();
      for (const key of ['Control+a', ...value, 'Enter']) await tab.page.keyboard.press(key);
    };
    await enter('-3');
    await tab.until('#previous', /previous model/);
    expect(await box.inputValue()).toBe('21');
    await enter('31');
    await tab.page.locator('#previous').waitFor({ state: 'hidden' });
    expect(await tab.page.inputValue('#grid')).toBe('31');
    await enter('7 mm');
    expect(await box.inputValue()).toBe('31');
  });

  test('a gallery pick runs after Pause, and the benchmark gives the run back', async () => {
    await tab.press('#step');
    await tab.open(DECAY, '#state', /Paused/);
    await pick();
    await tab.until('#state', /Finished/);
    await tab.press('#open-benchmark');
    await tab.press('#benchmark .close');
    await tab.open(DECAY);
    await tab.press('#open-benchmark');
    await tab.press('#benchmark .close');
    await pick();
    await tab.until('#state', /Finished/);
    expect(await tab.page.textContent('#facts')).toMatch(/steps a second/);
  });
}
