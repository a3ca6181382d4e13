// Draws a Mermaid diagram as an image, in which nothing can run or load.

import mermaid from "mermaid";
import { themeCss, themeVariables } from "./diagramTheme";

const FONT = "sans-serif";
let drawn = 0;
let lastDrawing: Promise<unknown> = Promise.resolve();

export interface Drawing {
  source: string;
  /** For saving. It has the background that its colours were chosen for. */
  svg: string;
  width: number;
}

/** Diagrams are drawn one at a time, because Mermaid has only one set of settings and the theme may change. */
export function draw(text: string, dark: boolean): Promise<Drawing> {
  const drawing = lastDrawing.then(() => drawNow(text, dark));
  lastDrawing = drawing.catch(() => undefined);
  return drawing;
}

async function drawNow(text: string, dark: boolean): Promise<Drawing> {
  const settings = {
    startOnLoad: false,
    securityLevel: "strict",
    suppressErrorRendering: true,
    htmlLabels: false,
    maxTextSize: 20_000,
    maxEdges: 300,
    theme: "base",
    themeVariables: themeVariables(dark),
    fontFamily: FONT,
    themeCSS: themeCss(dark),
  } as const;
  // A diagram can carry settings of its own, but not these.
  mermaid.initialize({ ...settings, secure: ["secure", "flowchart", "dompurifyConfig", ...Object.keys(settings)] });
  // Mermaid measures its text in the page.
  const bench = document.body.appendChild(document.createElement("div"));
  Object.assign(bench, { className: "diagram-bench", inert: true });
  try {
    const { svg } = await mermaid.render(`diagram-${++drawn}`, text, bench);
    // It is written as HTML, and an image has to be XML.
    const picture = new DOMParser().parseFromString(svg, "text/html").querySelector("svg");
    if (!picture) throw new Error("nothing was drawn");
    const { width, height } = picture.viewBox.baseVal;
    picture.setAttribute("width", String(width));
    picture.setAttribute("height", String(height));
    const source = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(picture))}`;
    picture.style.backgroundColor = getComputedStyle(document.body).backgroundColor;
    return { source, svg: new XMLSerializer().serializeToString(picture), width };
  } finally {
    bench.remove();
  }
}
