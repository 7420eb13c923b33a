// CodeMirror, with a model's errors marked where they are.
import { defaultKeymap, history, historyKeymap, isolateHistory } from '@codemirror/commands';
import { yaml } from '@codemirror/lang-yaml';
import { bracketMatching, HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { lintGutter, setDiagnostics } from '@codemirror/lint';
import { EditorState, type Extension } from '@codemirror/state';
import {
  EditorView,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  runScopeHandlers,
} from '@codemirror/view';
import { tags } from '@lezer/highlight';
import type { Fault } from '../protocol.js';

/** The marks that come with CodeMirror are images in data: addresses, which the page's policy does not allow. */
const THEME = EditorView.theme({
  '&': { height: '100%', fontSize: '12.5px' },
  '&.cm-focused': { outline: 'none' },
  '&.cm-focused .cm-gutters': { boxShadow: 'inset 2px 0 var(--accent)' },
  '.cm-scroller': { fontFamily: 'var(--mono)', lineHeight: '1.55' },
  '.cm-content': { padding: '10px 0', caretColor: 'var(--ink)' },
  '.cm-content ::selection': { background: 'var(--selection)' },
  '.cm-line': { paddingLeft: '5ch', textIndent: '-4.5ch' },
  '.cm-gutters': { background: 'var(--panel)', color: 'var(--muted)', border: 'none' },
  '.cm-activeLineGutter': { background: 'none', color: 'var(--ink)' },
  '.cm-gutter-lint': { width: '16px' },
  '.cm-lint-marker-error': {
    content: 'normal',
    width: '8px',
    height: '8px',
    margin: '3px',
    borderRadius: '50%',
    background: 'var(--error)',
  },
  '.cm-lintRange-error': {
    background: 'var(--error-wash)',
    textDecoration: 'underline wavy var(--error)',
    textUnderlineOffset: '3px',
  },
  '.cm-tooltip': { maxWidth: '420px', border: '1px solid var(--line)', background: 'var(--panel)' },
});

const HIGHLIGHTS = HighlightStyle.define([
  { tag: tags.propertyName, color: 'var(--accent)' },
  { tag: tags.comment, color: 'var(--muted)', fontStyle: 'italic' },
  { tag: [tags.punctuation, tags.separator], color: 'var(--muted)' },
]);

export class Editor {
  private readonly view: EditorView;
  private readonly extensions: Extension;
  /** The models that were left, by their text, each with its cursor and what can be undone in it. */
  private readonly left = new Map<string, EditorState>();
  private isReplacing = false;

  /** `onTyped` is told only of the visitor's own changes. */
  constructor(parent: HTMLElement, onTyped: () => void) {
    this.extensions = [
      [lintGutter(), lineNumbers(), highlightActiveLineGutter(), highlightSpecialChars(), bracketMatching()],
      [yaml(), syntaxHighlighting(HIGHLIGHTS), THEME, EditorView.lineWrapping, history()],
      // Tab is left to move the focus, and Ctrl+Enter to run.
      keymap.of([...defaultKeymap.filter(({ key }) => key !== 'Mod-Enter'), ...historyKeymap]),
      EditorView.contentAttributes.of({ 'aria-label': 'The model, in YAML' }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && !this.isReplacing && onTyped()),
    ];
    this.view = new EditorView({ parent, extensions: this.extensions });
    // The controls change the text too, so undoing works from them.
    addEventListener('keydown', (event) => {
      const isInText = (event.target as Element).closest('.cm-editor, input[type="text"], dialog');
      if (!isInText && /^[zy]$/i.test(event.key) && runScopeHandlers(this.view, event, 'editor'))
        event.preventDefault();
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Changes only the stretch that differs, so that the cursor and the scroll stay. It can be undone. */
  replace(text: string): void {
    const old = this.text;
    const shorter = Math.min(old.length, text.length);
    let [head, tail] = [0, 0];
    while (head < shorter && old[head] === text[head]) head++;
    while (head + tail < shorter && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
    this.isReplacing = true;
    this.view.dispatch({
      changes: { from: head, to: old.length - tail, insert: text.slice(head, text.length - tail) },
    });
    this.isReplacing = false;
  }

  /** Another model. With `canUndo`, undoing leads from it to the one before, if there was one. */
  open(text: string, canUndo: boolean): void {
    const { state } = this.view;
    this.left.set(this.text, state);
    const changes = { from: 0, to: state.doc.length, insert: text };
    this.view.setState(
      canUndo && state.doc.length > 0
        ? state.update({ changes, selection: { anchor: 0 }, annotations: isolateHistory.of('full') }).state
        : (this.left.get(text) ?? EditorState.create({ doc: text, extensions: this.extensions })),
    );
    this.view.scrollDOM.scrollTop = 0;
  }

  /** With no fault, or one that has no line, clears the mark. */
  mark(fault?: Fault): void {
    const range = fault && this.rangeOf(fault);
    const marks = range ? [{ ...range, severity: 'error' as const, message: `${fault.reason}. ${fault.remedy}` }] : [];
    this.view.dispatch(setDiagnostics(this.view.state, marks));
  }

  /** On a phone, a notice that is pinned to the screen could cover the line that is being typed. */
  keepClearOf(notice: HTMLElement): void {
    const cursor = this.view.hasFocus && this.view.coordsAtPos(this.view.state.selection.main.head);
    const { top, bottom } = notice.getBoundingClientRect();
    if (cursor && cursor.bottom > top && cursor.top < bottom) scrollBy(0, cursor.bottom - top + 8);
  }

  goTo(fault: Fault): void {
    this.view.dispatch({ selection: { anchor: this.rangeOf(fault)?.from ?? 0 }, scrollIntoView: true });
    this.view.focus();
  }

  /** The word or the symbol at the fault's place. */
  private rangeOf({ place }: Fault): { from: number; to: number } | undefined {
    if (place?.line === undefined) return undefined;
    const { doc } = this.view.state;
    const line = doc.line(Math.min(place.line, doc.lines));
    const column = Math.max(0, Math.min((place.column ?? 1) - 1, line.length - 1));
    const length = line.text.slice(column).match(/^[\p{L}\p{N}_.]+|^./u)?.[0].length ?? 0;
    return { from: line.from + column, to: line.from + column + length };
  }
}
