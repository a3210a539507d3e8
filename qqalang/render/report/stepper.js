// Plays back the recordings of recording.py. Users' text only ever goes into text nodes.
(() => {
  "use strict";

  const SVG = "http://www.w3.org/2000/svg";
  const SCROLL_MARGIN = 24;

  // VS Code loads the page anew after each edit, and keeps this for it meanwhile.
  const memory = globalThis.acquireVsCodeApi?.();

  function element(name, attributes = {}, ...children) {
    const made = document.createElement(name);
    for (const [key, value] of Object.entries(attributes)) {
      if (key.startsWith("on")) made[key] = value;
      else made.setAttribute(key, value);
    }
    made.append(...children);
    return made;
  }

  const div = (name, ...children) => element("div", { class: `qqa-${name}` }, ...children);
  const button = (text, onclick, attributes = {}) =>
    element("button", { type: "button", onclick, ...attributes }, ...[text].flat());
  const typeset = (number) =>
    number
      .replaceAll(/(?<!e)-/g, "−")
      .replaceAll(/(?<![\d.])1i/g, "i")
      .replaceAll("*", "·");
  const shortened = (bits) => (bits.length > 40 ? `${bits.slice(0, 39)}…` : bits);
  const magnitude = ([, real, imaginary]) => Math.hypot(real, imaginary);
  const clamp = (value, least, most) => Math.max(least, Math.min(value, most));

  async function inflated(base64) {
    const bytes = Uint8Array.from(atob(base64), (each) => each.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const text = await new Response(stream).text();
    return text
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
  }

  // The legs of a run, taking the ways named in `choices` where it can, and else the likeliest.
  function pathThrough(run, choices) {
    const path = [];
    for (let leg = run.legs[0]; leg;) {
      const open = leg.ways.filter((way) => way.leg !== null);
      const way = open.find((each) => each.text === choices[path.length]) ?? open[0];
      path.push({ leg, way });
      leg = way && run.legs[way.leg];
    }
    return path;
  }

  // Scrolls only `frame`, where scrollIntoView would move the page too.
  function reveal(node, frame) {
    const [inner, outer] = [node, frame].map((each) => each.getBoundingClientRect());
    const gap = (low, high) =>
      Math.min(
        Math.max(0, inner[high] - outer[high] + SCROLL_MARGIN),
        inner[low] - outer[low] - SCROLL_MARGIN,
      );
    frame.scrollBy(gap("left", "right"), gap("top", "bottom"));
  }

  function refill(list, children) {
    list.replaceChildren(...children);
    list.hidden = !children.length;
  }

  // A switch for each bit. They are one stop for Tab, and the arrow keys move among them.
  class Switches {
    constructor(variables, onflip) {
      this.buttons = Array.from({ length: variables }, (_, k) =>
        button([element("small", {}, `x${k + 1}`), "0"], () => onflip(k), {
          "aria-label": `x${k + 1}`,
          tabindex: k ? -1 : 0,
          onkeydown: (event) => this.move(k, event),
        }),
      );
      const attributes = { class: "qqa-switches", role: "toolbar", "aria-label": "Input bits" };
      this.node = element("div", attributes, ...this.buttons);
    }

    move(from, event) {
      const last = this.buttons.length - 1;
      const to = { ArrowLeft: from - 1, ArrowRight: from + 1, Home: 0, End: last }[event.key];
      if (to === undefined) return;
      event.preventDefault();
      this.buttons[from].tabIndex = -1;
      this.buttons[clamp(to, 0, last)].tabIndex = 0;
      this.buttons[clamp(to, 0, last)].focus();
    }

    show(bits) {
      this.buttons.forEach((each, k) => {
        each.lastChild.data = bits[k];
        each.setAttribute("aria-pressed", bits[k] === "1");
      });
      const firstOne = this.buttons[bits.indexOf("1")];
      if (firstOne && !this.node.matches(":focus-within")) reveal(firstOne, this.node);
    }
  }

  // The diagram of whichever algorithm is running, with a cursor on the step.
  class Diagrams {
    constructor(node, called, onpoint) {
      const parsed = ({ svg, excuse }) =>
        svg
          ? new DOMParser().parseFromString(svg, "image/svg+xml").documentElement
          : element("p", { class: "qqa-note" }, excuse);
      this.node = node;
      this.pictures = [node.firstElementChild, ...called.map(parsed)];
      this.cursor = document.createElementNS(SVG, "rect");
      this.cursor.setAttribute("class", "qqa-cursor");
      node.tabIndex = 0;
      node.setAttribute("aria-label", "Diagram");
      node.onclick = ({ clientX, clientY }) => {
        const picture = node.firstElementChild;
        const [seen, own] = [picture.getBoundingClientRect(), picture.viewBox?.baseVal];
        const scale = own?.width / seen.width;
        if (own) onpoint((clientX - seen.left) * scale, (clientY - seen.top) * scale);
      };
    }

    show(number, region) {
      const picture = this.pictures[number];
      if (this.node.firstElementChild !== picture) this.node.replaceChildren(picture);
      if (!region) return this.cursor.remove();
      ["x", "y", "width", "height"].forEach((key, k) => this.cursor.setAttribute(key, region[k]));
      picture.append(this.cursor);
      reveal(this.cursor, this.node);
    }
  }

  // A row for each amplitude: its name, its bar, its closed form, and what this step does with it.
  class Amplitudes {
    constructor() {
      const attributes = { class: "qqa-rows", role: "table", "aria-label": "Amplitudes" };
      this.node = element("div", { ...attributes, tabindex: 0 });
    }

    // Gives the factor by which it has magnified the bars, since all are small in some wide states.
    show(leg, index) {
      // Rows are kept while their names last, so that the bars can move.
      const names = JSON.stringify(leg.names);
      if (names !== this.names) this.node.replaceChildren(...leg.names.map(Amplitudes.row));
      this.names = names;
      this.node.hidden = !leg.names.length;
      const all = leg.stops.flatMap(({ state }) => state);
      const isComplex = all.some(([, , imaginary]) => imaginary);
      const peak = all.reduce((most, each) => Math.max(most, magnitude(each)), 0) || 1;
      const zoom = peak < 1 / 4 ? Math.floor(1 / peak) : 1;
      this.node.classList.toggle("qqa-complex", isComplex);
      const { state, remarks, follows } = leg.stops[index];
      const before = follows ? leg.stops[index - 1].state : state;
      [...this.node.children].forEach(({ children: [, track, value, remark] }, k) => {
        const [outline, bar, hand] = track.children;
        const [text, real, imaginary] = state[k];
        const turn = Math.atan2(imaginary, real) / (2 * Math.PI);
        Amplitudes.place(outline, before[k], isComplex, zoom);
        Amplitudes.place(bar, state[k], isComplex, zoom);
        // The hue goes once round with the phase, through the colours of + and −.
        bar.style.background = isComplex
          ? `oklch(0.62 0.16 ${250 + 360 * turn})`
          : `var(--qqa-${real < 0 ? "minus" : "plus"})`;
        hand.style.rotate = `${-turn}turn`;
        hand.hidden = !real && !imaginary;
        outline.hidden = !magnitude(before[k]);
        track.title = isComplex && !hand.hidden ? `phase ${Math.round(360 * turn)}°` : "";
        value.textContent = typeset(text);
        remark.textContent = remarks[k];
      });
      return zoom;
    }

    static row(name) {
      const cell = (kind, ...parts) =>
        element("div", { role: "cell", class: `qqa-${kind}` }, ...parts);
      const track = cell("track", div("before"), div("bar"), div("hand"));
      const header = element("div", { role: "rowheader" }, name);
      return element("div", { role: "row" }, header, track, cell("value"), cell("remark"));
    }

    static place(bar, amplitude, isComplex, zoom) {
      const [size, real] = [Math.min(zoom * magnitude(amplitude), 1), amplitude[1]];
      bar.style.left = isComplex ? "0" : `${50 - (real < 0 ? 50 * size : 0)}%`;
      bar.style.width = `${(isComplex ? 100 : 50) * size}%`;
    }
  }

  // Its state is an input, the ways chosen at forks, and a position among the stops of that path.
  class Stepper {
    constructor(node, lines) {
      const section = node.closest("section");
      this.name = section.querySelector("h2").textContent;
      this.runs = new Map(lines.filter((line) => line.legs).map((run) => [run.bits, run]));
      this.dots = [...section.querySelectorAll("[data-bits]")].filter((dot) =>
        this.runs.has(dot.dataset.bits),
      );
      for (const dot of this.dots) {
        dot.classList.add("qqa-recorded");
        dot.onclick = () => this.go({ bits: dot.dataset.bits });
      }
      const [bits] = this.runs.keys();
      const called = lines.filter((line) => !line.legs);
      this.switches = new Switches(bits.length, (k) => this.flip(k));
      this.diagrams = new Diagrams(node.firstElementChild, called, (x, y) => this.point(x, y));
      this.amplitudes = new Amplitudes();
      this.lay(node);
      const remembered = memory?.getState()?.[this.name];
      this.state = { bits, choices: [], position: 0 };
      this.go(this.runs.has(remembered?.bits) ? remembered : {});
    }

    lay(node) {
      const by = (steps) => () => this.go({ position: this.state.position + steps });
      const { worst } = node.dataset;
      const shortcuts = this.runs.has(worst)
        ? [button("Worst input", () => this.go({ bits: worst }))]
        : [];
      this.result = element("p", { class: "qqa-result", role: "status" });
      this.back = button("‹ Back", by(-1));
      this.next = button("Next ›", by(1));
      this.slider = element("input", {
        type: "range",
        "aria-label": "Step",
        oninput: () => this.go({ position: this.slider.valueAsNumber }),
      });
      this.trail = element("div", {
        class: "qqa-ways qqa-trail",
        role: "group",
        "aria-label": "Path so far",
      });
      this.heading = element("p", { class: "qqa-step", role: "status" });
      this.ways = element("div", {
        class: "qqa-ways qqa-onward",
        role: "group",
        "aria-label": "Outcomes",
      });
      this.notes = element("p", { class: "qqa-note" });
      // JupyterLab takes the arrow keys, unless the focused element itself forbids it.
      node.addEventListener("focusin", ({ target }) => (target.dataset.lmSuppressShortcuts = true));
      const state = div(
        "state",
        this.trail,
        this.heading,
        this.amplitudes.node,
        this.ways,
        this.notes,
      );
      node.append(
        div("line", this.switches.node, ...shortcuts, this.result),
        div("line", this.back, this.next, this.slider),
        div("stage", this.diagrams.node, state),
      );
    }

    // If that input is not in the page, the nearest that has this bit flipped is taken.
    flip(k) {
      const { bits } = this.state;
      const wanted = bits.slice(0, k) + (1 - bits[k]) + bits.slice(k + 1);
      const distance = (other) => [...other].filter((bit, j) => bit !== wanted[j]).length;
      const candidates = [...this.runs.keys()].filter((each) => each[k] === wanted[k]);
      const [[apart, nearest] = []] = candidates
        .map((each) => [distance(each), each])
        .sort(([one], [other]) => one - other);
      if (!nearest) this.go({}, `No input in this page has x${k + 1} = ${wanted[k]}. `);
      else
        this.go(
          { bits: nearest },
          apart ? "That input is not in this page; this is the nearest. " : "",
        );
    }

    // Goes to the step nearest a point of the diagram. In a folded round, that is its next time.
    point(x, y) {
      const { position } = this.state;
      const distance = ({ leg, index }) => {
        const { region } = leg.stops[index];
        if (!region || leg.diagram !== this.stops[position].leg.diagram) return Infinity;
        const [left, top, width, height] = region;
        return Math.hypot(x - clamp(x, left, left + width), y - clamp(y, top, top + height));
      };
      const distances = this.stops.map(distance);
      const least = distances.reduce((one, other) => Math.min(one, other));
      const later = distances.indexOf(least, position + 1);
      this.go({ position: later < 0 ? distances.indexOf(least) : later });
    }

    go(change, remark = "") {
      const { bits, choices, position } = Object.assign(this.state, change);
      const run = this.runs.get(bits);
      this.path = pathThrough(run, choices);
      this.stops = this.path.flatMap(({ leg }, depth) =>
        leg.stops.map((_, index) => ({ leg, depth, index })),
      );
      this.state.position = clamp(position, 0, this.stops.length - 1);
      memory?.setState({ ...memory.getState(), [this.name]: this.state });
      this.switches.show(bits);
      for (const dot of this.dots) dot.classList.toggle("qqa-current", dot.dataset.bits === bits);
      this.result.textContent = remark + run.result;
      this.showStop();
    }

    showStop() {
      const [position, last] = [this.state.position, this.stops.length - 1];
      const { leg, depth, index } = this.stops[position];
      const { text, region, queries } = leg.stops[index];
      // Later legs do not know how many queries came before them.
      const made = depth ? "" : `, after ${queries} ${queries === 1 ? "query" : "queries"}`;
      Object.assign(this.slider, { max: last, value: position });
      this.slider.setAttribute("aria-valuetext", text);
      this.back.setAttribute("aria-disabled", position === 0);
      this.next.setAttribute("aria-disabled", position === last);
      this.heading.replaceChildren(
        element("b", {}, text),
        ` (${position + 1} of ${last + 1}${made})`,
      );
      const zoom = this.amplitudes.show(leg, index);
      this.diagrams.show(leg.diagram, region);
      refill(
        this.trail,
        this.path.slice(0, depth).map(({ way }, k) => this.backTo(way, k)),
      );
      const isEnd = index === leg.stops.length - 1;
      const answers = leg.answers.map((answer) => element("span", {}, ...Stepper.label(answer)));
      refill(this.ways, isEnd ? [...answers, ...leg.ways.map((way) => this.onTo(way, depth))] : []);
      const notes = [
        ...leg.notes,
        zoom > 1 && `The bars are ${zoom} times their length.`,
        isEnd && leg.unlisted && `Less likely outcomes that are not listed: ${leg.unlisted}.`,
        isEnd &&
          leg.ways.some((way) => way.leg === null) &&
          "The dim branches are not in this page.",
      ];
      this.notes.textContent = notes.filter(Boolean).join(" ");
    }

    backTo(way, depth) {
      const position = this.stops.findLastIndex((stop) => stop.depth === depth);
      return button(Stepper.label(way), () => this.leave({ position }));
    }

    onTo(way, depth) {
      if (way.leg === null) return button(Stepper.label(way), null, { "aria-disabled": true });
      const choices = [...this.path.slice(0, depth).map((each) => each.way.text), way.text];
      return button(
        Stepper.label(way),
        () => this.leave({ choices, position: this.state.position + 1 }),
        {
          "aria-pressed": way === this.path[depth].way,
        },
      );
    }

    // For a button that will be gone afterwards, and so cannot keep the keyboard.
    leave(change) {
      this.slider.focus({ preventScroll: true });
      this.go(change);
    }

    static label({ text, chance, bits }) {
      const detail = chance ? `p = ${typeset(chance[0])}` : bits && `on ${shortened(bits)}`;
      return [`${text} `, element("b", {}, detail)];
    }
  }

  // The place is an algorithm and a distance into it, since errors above it come and go.
  function keepPlace() {
    const headings = [...document.querySelectorAll("h1, h2")];
    const top = (heading) => heading.getBoundingClientRect().top;
    const [name, offset] = memory.getState()?.["scrolled to"] ?? [];
    const heading = headings.find((each) => each.textContent === name);
    // If it has gone, the errors show why. From 0, VS Code would go back to the last page's scroll.
    scrollTo(0, Math.max(heading ? scrollY + top(heading) - offset : 0, 1));
    let restored = scrollY;
    addEventListener("scroll", () => {
      if (scrollY === restored) return;
      restored = undefined;
      const at =
        headings.findLast((each) => top(each) < Math.min(scrollY, innerHeight / 2)) ?? headings[0];
      memory.setState({ ...memory.getState(), "scrolled to": [at.textContent, top(at)] });
    });
  }

  const steppers = [...document.querySelectorAll(".qqa-stepper[data-recording]")].map(
    async (node) => {
      const { recording } = node.dataset;
      delete node.dataset.recording; // In a notebook, each output runs this script.
      return new Stepper(node, await inflated(recording));
    },
  );
  if (memory) Promise.all(steppers).finally(keepPlace);
})();
