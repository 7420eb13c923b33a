// Notices when error control has stopped gaining speed. It goes by stretches of attempts, since steps that a product
// of factors holds back often rise and collapse in a cycle.

const STRETCH = 16;

/** Plain data, so that a checkpoint can hold it. */
export interface Crawl {
  /** The stretch under way: when it began, its attempts, and those of them that the factors limited. */
  stretch: { from: number; attempts: number; limited: number };
  /** The time gained by an attempt, in the first stretch of the crawl and in its last. */
  pace: { first: number; last: number };
  /** Attempts since the pace last doubled, and how many of the latest the factors have mostly limited. */
  attempts: number;
  limited: number;
}

export const crawlFrom = (from: number): Crawl => ({
  stretch: { from, attempts: 0, limited: 0 },
  pace: { first: 0, last: 0 },
  attempts: 0,
  limited: 0,
});

/** Counts an attempt from this time. */
export function noteAttempt(crawl: Crawl, from: number, isLimited: boolean): void {
  const { stretch, pace } = crawl;
  if (stretch.attempts === STRETCH) {
    pace.last = (from - stretch.from) / STRETCH;
    if (pace.last > 2 * pace.first) [pace.first, crawl.attempts, crawl.limited] = [pace.last, 0, 0];
    crawl.attempts += STRETCH;
    crawl.limited = 2 * stretch.limited > STRETCH ? crawl.limited + STRETCH : 0;
    Object.assign(stretch, { attempts: 0, limited: 0 });
  }
  if (stretch.attempts++ === 0) stretch.from = from;
  stretch.limited += Number(isLimited);
}
