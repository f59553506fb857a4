// The screens that are left out of the first load, with all that only they import. Show one with `onDemand`.
export { AdminPage } from "./admin/admin";
export { BriefingPage } from "./briefing/briefing";
export { IncidentPage } from "./incident/incident";
export { PrintPage } from "./print/print-page";
export { FirstRun } from "./setup/first-run";
