// Start Swagger UI, in the reader's colour scheme and with the names and focus that it leaves out.

const reference = document.getElementById("reference");
const dark = matchMedia("(prefers-color-scheme: dark)");
const followScheme = () => document.documentElement.classList.toggle("dark-mode", dark.matches);
dark.addEventListener("change", followScheme);
followScheme();

new MutationObserver(() => {
  for (const example of reference.querySelectorAll("pre.microlight:not([tabindex])")) example.tabIndex = 0;
  for (const control of reference.querySelectorAll(".parameters :is(input, select, textarea):not([aria-label])")) {
    const row = control.closest("[data-param-name], [data-property-name]")?.dataset;
    if (row) control.setAttribute("aria-label", row.paramName ?? row.propertyName);
  }
}).observe(reference, { childList: true, subtree: true });

// validatorUrl null keeps Swagger UI from calling its online validator.
SwaggerUIBundle({ url: "/openapi.json", domNode: reference, validatorUrl: null, defaultModelsExpandDepth: 0 });
