// The slider that shows and plays a series' months.

const MONTH_MS = 250;

export class Months {
  #timer = 0;

  // `set` changes the view.
  constructor(root, months, stage, set) {
    Object.assign(this, { root, stage, set, months, slider: root.querySelector(".months input") });
    this.slider.addEventListener("input", () => this.#goTo(this.slider.valueAsNumber));
  }

  // `month` is the one that the slider stands at, and `isShown` whether the map shows it.
  show(month, isShown) {
    this.slider.value = this.months.indexOf(month);
    this.slider.ariaValueText = month[1];
    this.slider.nextElementSibling.textContent = isShown ? month[1] : "Move it to see the months";
    if (!isShown) this.#stop();
  }

  play() {
    if (this.#timer) return this.#stop();
    const isAtEnd = () => this.slider.valueAsNumber === this.months.length - 1;
    this.#timer = setInterval(() => {
      if (isAtEnd() || !this.root.isConnected || this.stage.tiles.failed.length) this.#stop();
      else if (this.stage.isWhole) this.#goTo(this.slider.valueAsNumber + 1);
    }, MONTH_MS);
    this.root.querySelector("[data-do=play]").textContent = "Pause";
    this.#goTo(isAtEnd() ? 0 : this.slider.valueAsNumber);
  }

  #stop() {
    clearInterval(this.#timer);
    this.#timer = 0;
    this.root.querySelector("[data-do=play]").textContent = "Play";
  }

  #goTo(place) {
    this.set({ layer: "anomaly", month: this.months[place][0] });
  }
}
