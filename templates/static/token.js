// The token comes in the address's fragment, which is never sent to a server, and is kept for this tab only.

export function offerToken(input) {
  const take = () => {
    const given = new URLSearchParams(location.hash.slice(1)).get("token");
    if (given) {
      sessionStorage.setItem("token", given);
      history.replaceState(null, "", location.pathname + location.search);
    }
    if (input) input.value = sessionStorage.getItem("token") ?? input.value;
  };
  take();
  addEventListener("hashchange", take);
}

export function keepToken(input) {
  sessionStorage.setItem("token", input.value.trim());
}
