// The screens and drawing code that are left out of the first load, with all that only they import. Show a page with `onDemand`.
export { AdminPage } from "./admin/admin";
export { BriefingPage } from "./briefing/briefing";
export { IncidentPage } from "./incident/incident";
export { ColourRules } from "./list/colour-rules";
export { SelectionBar } from "./many/bar";
export { ShelterTotals } from "./many/shelter-totals";
export { SecondMap } from "./map/second-map";
export { streetLayer } from "./map/streets/layer";
export { PrintPage } from "./print/print-page";
export { CoverageBar } from "./search/bar";
export { FirstRun } from "./setup/first-run";
export { CardTasks, TroubledTasks } from "./tasks/on-card";
export { TasksPage } from "./tasks/page";
export { SetTexts } from "./texts/set-texts";
export { WallPage } from "./wall/wall";
