// Mermaid's colours. Its own themes draw bars, lines and slices in shades that barely differ from the page.

const LIGHT = {
  page: "#f7f7f9",
  text: "#1c1d24",
  line: "#5d5f6c",
  grid: "#cfd0d8",
  box: "#e4e6fb",
  border: "#4f58d6",
  group: "#ececf0",
  note: "#fcf2dc",
  task: "#c5c9f7",
  activeTask: "#b5e2c9",
  doneTask: "#dcdde3",
  criticalTask: "#f6bfc2",
  /** Each stands out from the page and from its neighbours, and the page's colour is readable on it. */
  series: [
    "#4f58d6",
    "#b45309",
    "#0f766e",
    "#be185d",
    "#475569",
    "#4d7c0f",
    "#7e22ce",
    "#0369a1",
    "#b91c1c",
    "#854d0e",
  ],
};

const DARK: typeof LIGHT = {
  page: "#121316",
  text: "#e7e8ec",
  line: "#a2a4b1",
  grid: "#40424d",
  box: "#25284a",
  border: "#8b93f8",
  group: "#1e1f25",
  note: "#352b16",
  task: "#3a4094",
  activeTask: "#1d5a3e",
  doneTask: "#3a3c46",
  criticalTask: "#7d2a2f",
  series: [
    "#8b93f8",
    "#f5a742",
    "#3cc9b5",
    "#f47fb4",
    "#a8b3c4",
    "#a3d65c",
    "#c99bf7",
    "#5cbcf0",
    "#f58a8a",
    "#d9c26a",
  ],
};

/** The variables for Mermaid's `base` theme. */
export function themeVariables(dark: boolean): Record<string, unknown> {
  const colours = dark ? DARK : LIGHT;
  const { page, text, line, grid, box, border, group, series } = colours;
  const variables: Record<string, unknown> = {
    darkMode: dark,
    background: page,
    dropShadow: "none",
    useGradient: false,
    primaryColor: box,
    primaryBorderColor: border,
    primaryTextColor: text,
    secondaryColor: group,
    secondaryBorderColor: line,
    secondaryTextColor: text,
    tertiaryColor: group,
    tertiaryBorderColor: grid,
    tertiaryTextColor: text,
    lineColor: line,
    edgeLabelBackground: page,
    noteBkgColor: colours.note,
    noteBorderColor: line,
    noteTextColor: text,
    actorLineColor: line,
    sequenceNumberColor: page,

    sectionBkgColor: grid,
    sectionBkgColor2: grid,
    altSectionBkgColor: page,
    excludeBkgColor: group,
    gridColor: grid,
    taskBkgColor: colours.task,
    activeTaskBkgColor: colours.activeTask,
    activeTaskBorderColor: series[2],
    doneTaskBkgColor: colours.doneTask,
    doneTaskBorderColor: line,
    critBkgColor: colours.criticalTask,
    critBorderColor: series[8],
    todayLineColor: series[8],
    vertLineColor: line,

    pieOpacity: "1",
    pieStrokeColor: page,
    pieOuterStrokeColor: page,
    pieSectionTextColor: page,
    pieTitleTextSize: "20px",
    quadrantPointFill: border,
    xyChart: {
      backgroundColor: page,
      plotColorPalette: series.join(","),
      titleColor: text,
      dataLabelColor: page,
      legendTextColor: text,
      xAxisTitleColor: text,
      xAxisLabelColor: text,
      xAxisTickColor: line,
      xAxisLineColor: line,
      yAxisTitleColor: text,
      yAxisLabelColor: text,
      yAxisTickColor: line,
      yAxisLineColor: line,
    },
  };
  // Pies, timelines, mind maps and git graphs each number their colours, up to twelve.
  for (let index = 0; index < 12; index++) {
    const colour = series[index % series.length];
    variables[`pie${index + 1}`] = colour;
    variables[`cScale${index}`] = colour;
    variables[`cScaleLabel${index}`] = page;
    variables[`git${index}`] = colour;
    variables[`gitBranchLabel${index}`] = page;
  }
  return variables;
}

/** What the variables do not reach. A Gantt chart's dates are slanted, because they overlap otherwise. */
export function themeCss(dark: boolean): string {
  const { line, grid } = dark ? DARK : LIGHT;
  return `
    [class^="line-plot"] path { stroke-width: 3px; }
    .grid .tick line { stroke: ${grid}; }
    .grid .tick text { transform: rotate(-30deg) translate(-30px, -2px); }
    .lineWrapper line { stroke: ${line}; }
    .mindmap-node:has(> circle) text { text-anchor: middle; }`;
}
