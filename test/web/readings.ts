// What the page writes is what the run has. The expected values are closed forms.
import { expect } from 'vitest';
import { DECAY } from './support.js';
import { chartNamed, DESKTOP } from './tab.js';

const PROBES = chartNamed('Probes');
const PHONE = { width: 360, height: 640 };

/** The aperture passes 1 − exp(−2a²/w²) of a Gaussian; a millimetre is too short for it to spread. */
const CLIPPED = `beam:
  wavelength: 1 um
  window: 6 mm
  points: 128
  samples: 4
  source: { type: gaussian, waist: 1 mm, power: 1 }
  path: [{ type: space, length: 1 mm }, { type: aperture, radius: 0.5 mm }]
`;

const NAMES = Array.from({ length: 14 }, (_, at) => `species${at + 1}`);
const MANY = `equations: [${NAMES.map((name) => `${name}_t = -${name}`).join(', ')}]
initial: { ${NAMES.map((name, at) => `${name}: ${at + 1}`).join(', ')} }
time: { to: 1 }
`;

const numbersIn = (text) =>
  text
    .replaceAll('−', '-')
    .match(/-?\d+\.?\d*(e-?\d+)?/g)
    .map(Number);

export function readingTests(test, tab) {
  const isOnScreen = (selector) =>
    tab.page.evaluate((selector) => {
      const element = document.querySelector(selector);
      const { left, right, top, bottom } = element.getBoundingClientRect();
      const isWhole = element.scrollWidth <= element.clientWidth;
      return isWhole && left >= 0 && top >= 0 && right <= innerWidth + 1 && bottom <= innerHeight + 1;
    }, selector);
  const expectProbes = (pattern) => expect.poll(() => tab.writing(PROBES), { timeout: 60000 }).toMatch(pattern);

  test('a probe that was placed late gives no value for earlier times', async () => {
    await tab.press('#step');
    await tab.open(DECAY, '#state', /Paused/);
    await tab.clickAt(0);
    await expectProbes(/u\(0\)/);
    await tab.press('#play');
    await tab.until('#state', /Finished/);
    await tab.clickAt(1);
    await expectProbes(/u\(0\) u\(1\)/);
    const early = await tab.readAt(PROBES, 0.5);
    const [time, , value] = numbersIn(early);
    expect(early).toMatch(/u\(1\) not recorded$/);
    expect(value).toBeCloseTo(Math.exp(-time), 4);
    expect(await tab.readAt(PROBES, 1.02)).toMatch(/^t = 1: +u\(0\) = 0.3678\d*, u\(1\) = 0.7357/);
  });

  for (const steps of ['', ', steps: 1000']) {
    test(`a probe and the integral miss no step of a brief pulse, with time: { to: 1${steps} }`, async () => {
      // u = exp(−((t − 0.5025)/0.001)²), whose largest value at a multiple of 0.001 is exp(−1/4).
      const rate = '-2e6*(t - 0.5025)*exp(-((t - 0.5025)/0.001)^2)';
      await tab.open(DECAY.replace('1 + x', '0').replace('-rate*u', rate).replace(', steps: 100', steps));
      await tab.clickAt(0.5);
      await expectProbes(/u\(0.5\)/);
      await tab.press('#reset');
      await tab.until('#state', /Finished/);
      for (const title of [PROBES, chartNamed('Integrals')])
        expect(await tab.writing(title)).toMatch(/ 1\.0 0\.0 .*(0\.[5-9]|1\.0) t /);
    });
  }

  test('a slider does not rewrite the past of a derived quantity', async () => {
    const model = 'parameters: { c: 2 }\nequations: u_t = -c*u\ninitial: { u: 1 }\ntime: { to: 1, steps: 50 }';
    await tab.press('#step');
    await tab.open(`${model}\noutput: { integrals: { flow: c*u } }`, '#state', /Paused/);
    for (let step = 0; step < 25; step++) await tab.press('#step');
    await tab.until('#clock', /t = 0.5 of/);
    await tab.page.focus('#parameter-c');
    await tab.page.keyboard.press('Home');
    await tab.until('#warnings', /changed since/);
    await tab.press('#play');
    await tab.until('#state', /Finished/);
    expect(await tab.readAt(chartNamed('Derived'), -0.01)).toMatch(/^t = 0: +flow = 2$/);
    expect(numbersIn(await tab.readAt(chartNamed('Derived'), 1.01))[1]).toBeCloseTo(0.2 * Math.exp(-1.1), 4);
  });

  test('a chart shows a small signal on an offset, up to where the run has ended', async () => {
    await tab.open(
      'equations: p_t = 0.01*cos(t)\ninitial: { p: 101325 }\ntime: { to: 1000, rtol: 1e-12, until: t > 5 }',
    );
    expect(await tab.writing('#picture')).toMatch(/ 4 5 .*relative change 2e−7 p − 101325\b/);
    const [time, value] = numbersIn(await tab.readAt('#picture', 0.3));
    expect(value - 101325).toBeCloseTo(0.01 * Math.sin(time), 4);
  });

  test('a probe is named after the node and the part that it reads, and keeps its place', async () => {
    await tab.open(DECAY);
    await tab.clickAt(0.15);
    await expectProbes(/u\(0.15\)/);
    await tab.paste(DECAY.replace('21', '9'));
    await expectProbes(/u\(0.125\)/);
    expect(await tab.readAt(PROBES, -0.02)).toMatch(/^t = 0: +u\(0.125\) = 1.125$/);
    await tab.paste(DECAY.replace('from: 0', 'from: 0.5'));
    await tab.page.locator(PROBES).waitFor({ state: 'hidden' });
    await tab.paste(DECAY.replace('-rate', '-i*rate'));
    await expectProbes(/Re u\(0.15\)/);
    await tab.until('#state', /Finished/);
    expect(numbersIn(await tab.readAt(PROBES, 1.02)).at(-1)).toBeCloseTo(1.15 * Math.cos(1), 4);
  });

  test('a click near a probe removes it, and a seventh probe removes none', async () => {
    await tab.open(DECAY.replace('21', '2001'));
    for (let at = 1; at <= 8; at++) await tab.clickAt(at / 10);
    await expectProbes(/( u\(0\.\d+\)){8}/);
    const [x, y] = await tab.pointAt('#picture', 0.1);
    await tab.page.mouse.click(x + 5, y + 30);
    await expectProbes(/Probes u\(0\.(2|19)\d*\)( u\(0\.\d+\)){6}$/);
  });

  test('places, times and values far from zero are told apart', async () => {
    const model = DECAY.replace('from: 0, to: 1, p', 'from: 1000, to: 1001, p')
      .replace('1 + x', '300 + (x - 1000)/1e4')
      .replace('{ to: 1,', '{ from: 2020, to: 2020.4,')
      .replace('rate: 1', 'rate: 0');
    await tab.press('#step');
    await tab.open(model, '#state', /Paused/);
    await tab.press('#step');
    await tab.until('#clock', /^t = 2020.004 of 2020.4$/);
    await tab.press('#play');
    await tab.until('#state', /Finished/);
    expect(await tab.readAt('#picture', 0.35)).toMatch(/^x = 1000.35: +u = 300.000035$/);
    for (const share of [0.1, 0.35]) await tab.clickAt(share);
    await expectProbes(/u\(1000.1\) u\(1000.35\)/);
  });

  test('long labels are written whole, on an axis and on a colour bar', async () => {
    const initial = '-0.06497 + 4e-5*x';
    await tab.open(DECAY.replace('1 + x', initial).replace('rate: 1', 'rate: 0'));
    expect(await tab.writing('#picture')).toMatch(/−0.064970 /);
    const plane = `grid:
  x: { from: 0, to: 1, points: 9 }
  y: { from: -0.06497, to: -0.06493, points: 9 }
equations: u_t = 0
initial: { u: ${initial} }
time: { to: 1, steps: 1 }`;
    await tab.open(plane);
    expect((await tab.writing('#picture')).match(/−0.064950? /g)).toHaveLength(2);
  });

  test("a slice's power of ten stands with the field", async () => {
    const axes = [...'xyz'].map((name) => `  ${name}: { from: 0, to: 1, points: 7 }\n`).join('');
    await tab.open(`grid:\n${axes}equations: u_t = -u\ninitial: { u: 0.004*x }\ntime: { to: 0.1, steps: 1 }`);
    expect(await tab.writing('#picture')).toMatch(/u \(×10⁻³\) at z = 0.5$/);
  });

  test('a beam is read after its last aperture, with names and units, and its figures are shown', async () => {
    await tab.open(CLIPPED);
    const power = await tab.readAt(chartNamed('Power'), 0.98);
    expect(power).toMatch(/^z = 1 mm: +power = [\d.]+ W$/);
    expect(numbersIn(power)[1]).toBeCloseTo(1 - Math.exp(-0.5), 1);
    expect(await tab.readAt(chartNamed('Radius'), 0)).toMatch(/radius x = (1 mm|1000 µm), radius y = /);
    // The peak of a Gaussian is 2P/πw².
    expect(await tab.readAt('#side-view', 0, 0.5)).toMatch(/^z = 0 m, x = 0 m: +intensity = 63\d{4} W\/m²$/);
    expect(await tab.readAt('#picture', 0.52, 0.52)).toMatch(/^x = [\d.]+ µm, y = .* µm: .* W\/m², arg A = .* rad$/);
    expect(await tab.page.textContent('#measures')).toMatch(
      new RegExp(`^At z = 1 mm: power ${numbersIn(power)[1]}\\d* W, centroid 0 m, radius [\\d.]+ µm, M² .*W/m²$`),
    );
  });

  test('every curve is in the legend and the reading, and every field has its integral', async () => {
    await tab.open(MANY);
    expect(await tab.writing('#picture')).toContain(NAMES.join(' '));
    expect(await tab.readAt('#picture', -0.005)).toContain(NAMES.map((name, at) => `${name} = ${at + 1}`).join(', '));
    expect(await isOnScreen('#reading')).toBe(true);
    await tab.open(`${MANY}grid: { x: { from: 0, to: 1, points: 9 } }`);
    expect(await tab.writing(chartNamed('Integrals'))).toContain(NAMES.map((name) => `∫ ${name}`).join(' '));
  });

  test('on a phone, warnings and the values of any figure are on the screen', async () => {
    await tab.page.setViewportSize(PHONE);
    await tab.open(CLIPPED.replace('6 mm', '2 mm'));
    await tab.until('#warnings', /window/);
    for (const end of [0, 1e4]) {
      await tab.page.evaluate((top) => scrollTo(0, top), end);
      expect(await isOnScreen('#alerts')).toBe(true);
    }
    await tab.page.click('#alert-count');
    for (const figure of ['#picture', '#side-view', chartNamed('Step size')]) {
      await tab.writing(figure);
      await tab.readAt(figure, 0.98, 0.5);
      expect(await isOnScreen('#reading'), figure).toBe(true);
    }
    await tab.page.evaluate(() => scrollTo(0, 0));
    await tab.paste('beam: {');
    await tab.until('#fault', /Line 1/);
    expect(await isOnScreen('#fault')).toBe(true);
    await tab.page.setViewportSize(DESKTOP);
  });
}
