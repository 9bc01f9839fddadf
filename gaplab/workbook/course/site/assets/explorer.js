// Explorers: each shows the recorded state for its controls' positions.

// A phone gets pictures that were laid out for it, and others when it is turned.
const phone = matchMedia("{{ phone }}");

// A page that is opened from a folder may load scripts, but may not fetch.
async function loadFilm(source) {
  const script = Object.assign(document.createElement("script"), { src: source });
  await new Promise((onload, onerror) => document.head.append(Object.assign(script, { onload, onerror })));
  const bytes = Uint8Array.from(atob(script.packed), (letter) => letter.charCodeAt(0));
  script.remove();
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function play(figure, film) {
  const controls = figure.querySelector("fieldset");
  const picture = figure.querySelector(".picture");
  // In a shadow root, one picture's ids cannot clash with another's.
  const screen = picture.shadowRoot ?? picture.attachShadow({ mode: "open" });

  function position(control) {
    if (control.type === "checkbox") return control.checked ? 1 : 0;
    return control.value;
  }

  function show() {
    for (const slider of controls.querySelectorAll("[type=range]")) {
      const text = JSON.parse(slider.dataset.texts)[slider.value];
      slider.parentElement.querySelector("b").textContent = text;
      slider.setAttribute("aria-valuetext", text);
    }
    const [sentence, pieces] = film.states[[...controls.querySelectorAll("[name]:is(:checked, :not([type=radio]))")].map(position).join()];
    const said = pieces.length ? sentence : `No picture. ${sentence}`;
    screen.innerHTML = pieces.map((number) => film.pieces[number]).join("");
    picture.setAttribute("aria-label", `${figure.dataset.alt} ${said}`);
    figure.querySelector("figcaption").textContent = said;
  }

  // A browser moves a slider as soon as a finger lands on it, but that finger may be about to scroll the page.
  let touch = null;
  controls.onpointerdown = ({ target, pointerType, clientX }) => {
    touch = pointerType === "touch" && target.type === "range" ? { target, clientX, value: target.value } : null;
  };
  controls.onpointermove = ({ clientX }) => {
    if (touch && Math.abs(clientX - touch.clientX) > 16) settle();
  };
  controls.onpointercancel = () => {
    if (touch) touch.target.value = touch.value;
    settle();
  };
  controls.onpointerup = settle;
  controls.oninput = () => touch || show();
  function settle() {
    touch = null;
    show();
  }

  controls.onclick = ({ target }) => {
    if (target.type !== "button") return;
    target.parentElement.querySelector("[type=range]").stepUp(Number(target.value));
    show();
  };
  controls.disabled = false;
  show();
}

// One after another, so that the first works soonest.
async function playAll() {
  const narrow = phone.matches;
  for (const figure of document.querySelectorAll(".explorer")) {
    try {
      const film = await loadFilm(`${figure.dataset.film}-${narrow ? "narrow" : "wide"}.js`);
      if (narrow !== phone.matches) return;
      play(figure, film);
    } catch {
      const advice = " These controls did not load. Keep the folder “assets” beside this page, and use a recent browser.";
      figure.querySelector("figcaption").append(advice);
    }
  }
}

phone.addEventListener("change", playAll);
playAll();
