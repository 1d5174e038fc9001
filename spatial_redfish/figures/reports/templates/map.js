// Colours each map's cells from its data: one byte for each year, season, species and cell, in that order.
for (const map of document.querySelectorAll(".map")) {
  const data = JSON.parse(map.querySelector("script").textContent);
  const figures = new Intl.NumberFormat(document.documentElement.lang, { maximumSignificantDigits: 2 });
  const cells = map.querySelectorAll(".cell");
  const [model, procedure, species, season, year] = map.querySelectorAll("select, input");

  const offer = (select, names) => {
    const chosen = select.value || (select === procedure && data.first);
    select.replaceChildren(...names.map((name) => new Option(name, name)));
    if (names.includes(chosen)) select.value = chosen;
  };

  const density = (code) => {
    const power = data.powers[0] + ((data.powers.length - 1) * code) / (data.colours.length - 1);
    return `${code ? data.words.about : data.words.least} ${figures.format(10 ** power)} ${data.unit}`;
  };

  const paint = () => {
    const own = data.models[model.selectedIndex];
    const chosen = own.procedures[procedure.selectedIndex];
    chosen.bytes ??= atob(chosen.codes);
    const time = own.years.indexOf(year.valueAsNumber) * own.seasons.length + season.selectedIndex;
    const first = (time * own.species.length + species.selectedIndex) * cells.length;
    cells.forEach((cell, n) => {
      const code = chosen.bytes.charCodeAt(first + n);
      cell.setAttribute("fill", data.colours[code]);
      cell.firstElementChild.textContent = `${cell.dataset.name}: ${density(code)}`;
    });
    map.querySelector("output").textContent = `${year.value}, ${year.valueAsNumber < own.start ? data.words.history : data.words.projection}`;
  };

  const openModel = () => {
    const own = data.models[model.selectedIndex];
    offer(procedure, own.procedures.map((each) => each.name));
    offer(species, own.species);
    offer(season, own.seasons);
    const chosen = year.max ? year.value : own.start;
    Object.assign(year, { min: own.years[0], max: own.years.at(-1), value: chosen });
    map.querySelector(".replicates").textContent = own.replicates;
  };

  offer(model, data.models.map((each) => each.name));
  openModel();
  paint();
  model.addEventListener("input", openModel);
  map.addEventListener("input", paint);
}
