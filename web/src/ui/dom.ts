// Builds elements. Strings only ever become text nodes, so nothing from the chain is parsed as HTML.

export type Child = Node | string | null | false | undefined;

/** `selector` is a tag with optional classes, as in "p.hint.warn". */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  selector: Tag | `${Tag}.${string}`,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag as Tag);
  if (classes.length > 0) element.className = classes.join(" ");
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...present(children));
  return element;
}

export function button(classes: string, onClick: () => void, ...children: Child[]): HTMLButtonElement {
  const element = h("button", { type: "button", class: classes }, ...children);
  element.addEventListener("click", onClick);
  return element;
}

/**
 * Sets a container's children, unless they look the same already: focus and selected text then
 * survive a refresh. So do the old listeners, which must therefore read state when they fire.
 */
export function show(container: Element, ...children: Child[]): void {
  const next = container.cloneNode(false) as Element;
  next.append(...present(children));
  if (!next.isEqualNode(container)) container.replaceChildren(...next.childNodes);
}

function present(children: Child[]): (Node | string)[] {
  return children.filter((child): child is Node | string => Boolean(child));
}
