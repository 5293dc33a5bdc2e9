import { byId } from "./dom.js";

// The form stands at the address that was asked for, whose fragment only the browser knows.
const fragment = location.hash === "#refused" ? "" : location.hash;
byId<HTMLInputElement>("next").value = location.pathname + location.search + fragment;
