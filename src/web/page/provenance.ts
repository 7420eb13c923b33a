// Which text the run on the screen came from. It is not always the one in the editor.
import { ModelText } from './model-text.js';

interface Setting {
  /** Such as "t = 0.1". */
  readonly moment: string;
  readonly text: string;
}

function changesBetween(before: string, after: string): [name: string, value: string][] {
  const [old, model] = [before, after].map((text) => new ModelText(text));
  return model.keys(['parameters']).flatMap((name) => {
    const value = model.get(['parameters', name]) ?? '';
    return value === (old.get(['parameters', name]) ?? '') ? [] : [[name, value]];
  });
}

export class Provenance {
  private readonly settings: (Setting & { readonly time: number })[] = [];

  constructor(private readonly start: string) {}

  /** The model that the run follows now. */
  get text(): string {
    return this.settings.at(-1)?.text ?? this.start;
  }

  /** When a slider first changed the run. */
  get retunedAt(): string | undefined {
    return this.settings[0]?.moment;
  }

  /** Values that no step was taken with leave no trace. */
  retune(time: number, setting: Setting): void {
    if (this.settings.at(-1)?.time === time) this.settings.pop();
    if (setting.text !== this.text) this.settings.push({ ...setting, time });
  }

  /** Why the run's fields are not what the model `text` gives, if they are not. */
  mismatchWith(text: string): string | undefined {
    const reasons = [
      text !== this.text && 'This run is of the previous model, not of the text in the editor.',
      this.retunedAt &&
        `Parameters were changed in mid-run, from ${this.retunedAt} on: no single model gives this run.`,
    ];
    return reasons.filter(Boolean).join(' ') || undefined;
  }

  /** The model that the run started with, under a comment for each later change. */
  record(): string {
    const comments = this.settings.map(({ moment, text }, at) => {
      const changes = changesBetween(this.settings[at - 1]?.text ?? this.start, text);
      return `# At ${moment}, a slider set ${changes.map((change) => change.join(' to ')).join(', ')}.\n`;
    });
    return comments.join('') + this.start;
  }
}
