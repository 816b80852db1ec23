// The slider for the discount rate. costs.py computes every value that it shows.
(() => {
  "use strict";
  const root = document.getElementById("rates");
  const data = JSON.parse(document.getElementById("rates-data").textContent);
  const slider = root.querySelector("input");

  function show() {
    const at = slider.valueAsNumber;
    slider.setAttribute("aria-valuetext", data.rates[at]);
    root.querySelectorAll(".rate").forEach((label) => (label.textContent = data.rates[at]));
    root.querySelectorAll("tbody tr").forEach((row, option) => {
      row.querySelectorAll(".amount").forEach((cell, part) => {
        cell.textContent = data.cells[at][option][part];
      });
    });
    root.querySelector(".choice").textContent = data.choices[at];
  }
  slider.addEventListener("input", show);
  root.querySelector(".sliders").style.display = "";
  show();
})();
