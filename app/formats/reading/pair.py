"""Sort a heap of files into products: by pointer, then by stem, then a lone label with a lone data file."""

import re
from collections.abc import Callable, Sequence

from app.formats.facts.names import safe_path, stem
from app.formats.reading.identify import Identified, identify
from app.formats.reading.product import Job, Product
from app.formats.reading.unpack import unpack
from app.formats.source import Source
from app.validation import rules
from app.validation.report import Location

_CLUTTER = re.compile(r"(?i)(^|/)(__MACOSX/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$|\.git/)")
_DOCUMENT = re.compile(r"(?i)^(aa)?read_?me|^licen[cs]e|^errata|\.(md|pdf|cat|md5|sha256)$")
_PRODUCT_NAME = re.compile(r"(?i)\.(tab|sha|shb|gfc|lbl|dat|img|[ab]\d\d)$|^G[A-Z]{2}-2_")
_NOT_DATA = re.compile(r"(?i)\.(md|pdf|cat|png|jpe?g|html?|md5)$|^(aa)?read_?me")


def find_products(sources: Sequence[Source], job: Job) -> list[Product]:
    """Return every product, readable or not, in the order of the files. Nothing is left out in silence."""
    files, refused = unpack(sources, job)
    items = [Identified(file) if _CLUTTER.search(file.path) else identify(file, job.limits) for file in files]
    labels = [item for item in items if item.label and item.reader]
    structures = [item for item in labels if item.label and item.label.root.columns]
    loose = [item for item in items if not (item.label or item.findings or _CLUTTER.search(item.source.path))]
    products = {id(item): _labelled(item) for item in labels if item not in structures}
    _pair_labels([products[id(item)] for item in labels if id(item) in products], loose)
    for item in structures:
        if not _lend_structure(item, list(products.values()), alone=len(structures) == 1):
            products[id(item)] = _labelled(item)
    products |= {id(item): Product(item.reader.name, item.source) for item in loose if item.reader}
    _pair_matrices([item for item in loose if item.reader], products)

    used = {file for product in products.values() for file in product.files}
    unused = [item for item in items if item.source not in used]
    strays = [item for item in unused if _is_stray(item)] if products or refused else []
    for item in unused:
        if item not in strays:
            products[id(item)] = Product(None, item.source, findings=item.findings or [item.unrecognized()])
    found = [products[id(item)] for item in items if id(item) in products] + refused
    if strays:
        names = ", ".join(item.source.name for item in strays[:10])
        location, message = Location(strays[0].source.name), f"Left out as no products: {names}."
        found[0].findings.append(rules.FILE_IGNORED.at(location, message, occurrences=len(strays)))
    return found


def _labelled(item: Identified) -> Product:
    assert item.reader and item.label
    data = item.source if item.label.attached else None
    return Product(item.reader.name, data, item.label, item.source, findings=item.findings)


def _is_stray(item: Identified) -> bool:
    source = item.source
    if _CLUTTER.search(source.path) or _DOCUMENT.search(source.name):
        return True
    # A volume holds catalog and index files with labels of their own.
    other_label = item.label is not None and not item.findings
    return source.swept and (other_label or not _PRODUCT_NAME.search(source.name) or "index" in source.name.lower())


def _pointed(product: Product) -> list[str]:
    assert product.label
    return [safe_path(name).rpartition("/")[2].lower() for name in product.label.pointed_files()]


def _pair_labels(labelled: list[Product], loose: list[Identified]) -> None:
    """Give each detached label its data file, and take that file out of `loose`."""

    def stems(product: Product) -> list[str]:
        assert product.label_source
        own = re.sub(r"[_ -]*(readme|lbl|label)$", "", stem(product.label_source.name).lower())
        return [own, *map(stem, _pointed(product))]

    def pair_by(wanted: Callable[[Product], list[str]], key: Callable[[str], str], how: str | None) -> None:
        index: dict[str, list[Identified]] = {}
        for item in loose:
            index.setdefault(key(item.source.name.lower()), []).append(item)
        for same_folder in (True, False):
            for product in (product for product in labelled if product.data is None):
                assert product.label_source
                offered = [item for name in dict.fromkeys(wanted(product)) for item in index.get(name, [])]
                offered = [item for item in offered if item in loose and _suits(item, product, named=how is None)]
                if same_folder:
                    offered = [item for item in offered if item.source.folder == product.label_source.folder]
                if len(offered) == 1:
                    _join(product, offered[0], loose, how)

    pair_by(_pointed, str, None)
    pair_by(stems, stem, "because their names have one stem")
    waiting = [product for product in labelled if product.data is None]
    for product in waiting:
        offered = [item for item in loose if _suits(item, product, named=False)]
        if len(offered) == 1 and sum(other.format == product.format for other in waiting) == 1:
            _join(product, offered[0], loose, "as the only label and the only data file of their format")


def _suits(item: Identified, product: Product, named: bool) -> bool:
    if item.reader:
        return item.reader.format == product.format or (named and product.format in ("gdr", "rdr"))
    if named:
        # An error page saved under the data file's name is reported as what it is.
        return not re.match(rb"\s*<", item.source.read(0, 64)) or product.format in ("gdr", "rdr")
    # Grids and shot tables have no signature.
    return (
        product.format in ("gdr", "rdr")
        and not _NOT_DATA.search(item.source.name)
        and b"\0" in item.source.read(0, 1 << 16)
    )


def _join(product: Product, item: Identified, loose: list[Identified], how: str | None) -> None:
    assert product.label
    product.data = item.source
    loose.remove(item)
    if how:
        pointed = next(iter(product.label.pointed_files()), "no file")
        message = f"The label points to {pointed}. It is paired with {item.source.name} {how}."
        product.findings.append(rules.FILE_PAIRED.at(product.label.root.location, message))


def _lend_structure(item: Identified, products: list[Product], alone: bool) -> bool:
    """One structure file may serve many labels."""
    lent = False
    for product in products:
        names = [name.lower() for name in product.label.pointed_files(structures=True)] if product.label else []
        if names and not product.companions and (alone or item.source.name.lower() in names):
            product.companions.append(item.source)
            lent = True
    return lent


def _pair_matrices(items: list[Identified], products: dict[int, Product]) -> None:
    """Give a correlation matrix to the model with its product id, or to the only model that it could belong to."""
    for matrix in items:
        if not (matrix.reader and matrix.reader.companion_of):
            continue
        models = [item for item in items if item.reader and item.reader.name == matrix.reader.companion_of]
        by_id = [item for item in models if item.key and item.key == matrix.key]
        only = len(models) == 1 and sum(item.reader is matrix.reader for item in items) == 1
        if (len(by_id) == 1 or only) and not (product := products[id((by_id or models)[0])]).companions:
            product.companions.append(matrix.source)
            del products[id(matrix)]
            if not by_id:
                message = f"The product ids differ. It is paired with {models[0].source.name} as the only two."
                remedy = "Give the matrix its model's product id."
                product.findings.append(rules.FILE_PAIRED.at(Location(matrix.source.name, 1, 7), message, remedy))
