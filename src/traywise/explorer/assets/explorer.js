// The explorer in the browser. Every text goes into the page as text, never as HTML.
(function () {
  "use strict";
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const byId = (id) => document.getElementById(id);
  const wide = window.matchMedia("(min-width: 1200px)");
  wide.addEventListener("change", () => dash.set_props("wide", { data: wide.matches }));

  // One request is under way at a time, and the next has the newest settings. So a drag redraws as
  // fast as the model solves, and ends on its last setting.
  let wanted = null;
  let sent = null;
  let isWaiting = false;
  let ticket = 0;
  let good = null; // The last view with numbers.
  let stages = "";
  let profiles = null; // Those that are still to be drawn.

  function send() {
    if (isWaiting) return;
    if (JSON.stringify(wanted) === sent) {
      document.body.dataset.busy = "no";
      return;
    }
    sent = JSON.stringify(wanted);
    isWaiting = true;
    document.body.dataset.busy = "yes";
    dash.set_props("request", { data: { ...wanted, last: good && good.last, ticket: ++ticket } });
  }

  function element(tag, className, ...children) {
    const made = document.createElement(tag);
    if (className) made.className = className;
    made.append(...children.filter((child) => child !== null && child !== ""));
    return made;
  }

  const fill = (id, children) => byId(id).replaceChildren(...children);
  const paragraphs = (texts) => texts.map((text) => element("p", "", text));

  function tile({ path, label, value, unit }) {
    const made = element("div", "tile", element("span", "", label), element("div", "", element("strong", "", value), " ", element("i", "", unit)));
    made.dataset.path = path;
    return made;
  }

  function entry({ label, color, width, dash: dashes, opacity }) {
    const sample = element("b", "");
    sample.style.borderTop = `${Math.ceil(width)}px ${dashes === "dash" ? "dashed" : dashes ? "dotted" : "solid"} ${color}`;
    sample.style.opacity = opacity;
    return element("span", "", sample, label);
  }

  function table({ title, headers, rows, notes }) {
    const head = headers.map(([name, unit]) => element("th", "", name, unit && element("i", "", unit)));
    const body = rows.map((row) => element("tr", "", ...row.map((c, i) => element(i ? "td" : "th", "", c))));
    const grid = element("table", "", element("thead", "", element("tr", "", ...head)), element("tbody", "", ...body));
    const scroller = rows.length ? element("div", "scroller", grid) : null;
    const made = element("section", "card", element("h2", "", title), scroller, ...paragraphs(notes));
    made.style.flexBasis = `${Math.max(300, 96 * headers.length)}px`;
    return made;
  }

  function stream({ label, enters, side, rows, fractions }) {
    const arrow = side === "beside" ? (enters ? "→" : "←") : (side === "above") === enters ? "↓" : "↑";
    const list = (pairs) => element("dl", "", ...pairs.flatMap(([k, v]) => [element("dt", "", k), element("dd", "", v)]));
    const heading = element("h3", "", element("b", "", `${arrow} ${enters ? "in" : "out"}`), label);
    const made = element("div", `stream ${enters ? "in" : "out"}`, heading, list(rows), list(fractions));
    made.style.order = arrow === "↑" ? 1 : 0;
    return made;
  }

  function stage(picked) {
    if (!picked) return paragraphs(["Click a stage in a figure, or pick one from the list."]);
    const at = (side) => element("div", "streams", ...picked.streams.filter((s) => s.side === side).map(stream));
    const plate = element("div", "plate", element("strong", "", picked.title), picked.state.join("  ·  "));
    const hint = "In mole fractions. Click a stage in a figure to pick it.";
    return [at("above"), plate, at("beside"), at("below"), element("p", "", hint)];
  }

  function warning({ heading, members }) {
    return members.length ? element("details", "", element("summary", "", heading), ...paragraphs(members)) : element("p", "", heading);
  }

  function tell(status, message, doubts = []) {
    fill("doubts", doubts.map(({ kind, message }) => element("p", "", element("strong", "", `Doubt (${kind}). `), message)));
    const words = { infeasible: "Cannot be met", invalid: "Invalid input", failed: "No convergence", lost: "No connection" };
    const stale = good && status !== "solved" ? "The greyed numbers are stale: they are those of the last setting that solved." : null;
    document.body.dataset.status = status;
    byId("status").textContent = words[status] || (doubts.length ? "Solved, with doubts" : "Solved and audited");
    fill("problem", status === "solved" ? [] : [element("p", "", element("strong", "", `${words[status]}. `), message), element("small", "", stale)]);
  }

  function draw(view) {
    document.body.dataset.figures = view.diagram ? "diagram" : view.profiles ? "profiles" : "none";
    fill("headline", view.headline.map(tile));
    fill("warnings", view.warnings.map(warning));
    fill("diagram-notes", paragraphs(view.diagram_notes));
    fill("diagram-legend", [...view.legends.diagram.map(entry), element("span", "", element("b", "dot"), "Rigorous stages")]);
    fill("profiles-legend", view.legends.profiles.map(entry));
    fill("stage", stage(view.stage));
    fill("tables", view.tables.map(table));
    fill("summary", paragraphs(view.summary));
    byId("diagram-title").textContent = view.diagram_title;
    if (view.diagram) dash.set_props("diagram", { figure: view.diagram });
    profiles = view.profiles;
    if (stages !== JSON.stringify(view.stages)) {
      stages = JSON.stringify(view.stages);
      dash.set_props("picked", { options: view.stages });
    }
  }

  // They take half of a redraw, so during a drag they wait unless they are in sight.
  function drawProfiles() {
    const { top, bottom } = byId("profiles-card").getBoundingClientRect();
    if (!profiles || (isWaiting && (bottom < 0 || top > window.innerHeight - 120))) return;
    dash.set_props("profiles", { figure: profiles, style: { height: profiles.layout.height } });
    profiles = null;
  }

  const numberIn = (text) => parseFloat(String(text).replace(",", "."));

  function nearest(stops, text, otherwise) {
    const distances = stops.map((stop) => Math.abs(stop - numberIn(text)));
    const index = distances.indexOf(Math.min(...distances));
    return index < 0 ? otherwise : index;
  }

  dash.explorer = {
    // The boxes hold the settings. A slider writes its box, and follows it to the nearest stop.
    agree(oldTexts, oldPlaces, oldMode, _, oldEnds, { mode: firstMode, controls }) {
      let texts = [...oldTexts];
      let mode = oldMode;
      for (const { prop_id: cause } of dash.callback_context.triggered) {
        const id = cause.slice(0, cause.lastIndexOf("."));
        const i = id.startsWith("{") ? JSON.parse(id).slider : undefined;
        if (id === "reset") {
          [texts, mode] = [controls.map((control) => control.start), firstMode];
          break;
        } else if (id === "mode" && mode === "solve" && good) {
          texts = texts.map((text, j) => good.designed[controls[j].name] ?? text);
        } else if (i !== undefined && oldPlaces[i] !== nearest(controls[i].stops, texts[i], -1)) {
          texts[i] = controls[i].stops[oldPlaces[i]];
        }
      }
      const ends = controls.map(({ stops, within }, i) => {
        const trays = within === null ? NaN : numberIn(texts[within]);
        if (!Number.isInteger(trays) || trays < 1) return stops.length - 1;
        // A shrinking column takes its feed tray along, in plain sight.
        const hasShrunk = wanted && texts[within] !== wanted.settings[controls[within].name];
        if (hasShrunk && numberIn(texts[i]) > trays) texts[i] = String(trays);
        return Math.max(Math.min(trays, stops.length) - 1, 1);
      });
      const places = texts.map((text, i) => Math.min(nearest(controls[i].stops, text, oldPlaces[i]), ends[i]));
      const changes = (now, old) => now.map((value, i) => (value === old[i] ? dash.no_update : value));
      document.body.dataset.mode = mode;
      return [changes(texts, oldTexts), changes(places, oldPlaces), changes(ends, oldEnds), changes([mode], [oldMode])[0]];
    },

    want(texts, mode, limiting, picked, _, { controls }) {
      const settings = Object.fromEntries(controls.map(({ name }, i) => [name, String(texts[i] ?? "")]));
      wanted = { mode, settings, limiting: limiting.length > 0, picked, is_wide: wide.matches };
      send();
    },

    show(view) {
      if (view.ticket !== ticket) return;
      if (view.last) good = view;
      isWaiting = false;
      send();
      if (view.last) draw(view);
      tell(view.status, view.message, view.doubts);
      drawProfiles();
    },

    // Dash calls this after every callback. The next change tries again.
    resolved({ output }, { error }) {
      if (!error || output !== "view.data") return;
      [isWaiting, sent, document.body.dataset.busy] = [false, null, "no"];
      tell("lost", "traywise explore did not answer. See whether it is still running.");
    },

    saved({ refusal }) {
      if (refusal) tell("invalid", `No file was saved. ${refusal}`);
    },

    pick() {
      const [{ value }] = dash.callback_context.triggered;
      if (!value) return dash.no_update;
      // So that a second click on the same point counts too.
      for (const graph of ["diagram", "profiles"]) dash.set_props(graph, { clickData: null });
      return value.points[0].customdata ?? dash.no_update;
    },
  };
})();
