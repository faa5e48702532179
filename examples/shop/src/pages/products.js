// @ts-check

/** @typedef {{ id: number, name: string, price: number }} Product */

/** @param {Product} product */
function show(product) {
  const link = document.createElement("a");
  link.href = `products/${product.id}`;
  link.textContent = product.name;
  const item = document.createElement("li");
  item.append(link, ` ${product.price.toFixed(2)}`);
  document.getElementById("products")?.append(item);
}

fetch("api/products")
  .then((response) => response.json())
  .then((/** @type {Product[]} */ products) => products.forEach(show));
