"""Group files into products: by the label's pointer, then by stem, then a lone label with a lone data file.

Each folder is paired on its own, the deepest first. Unpaired files are tried again in the parent folder.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import PurePosixPath
from typing import TypeVar

from sharchive.formats.facts.names import safe_path, stem
from sharchive.formats.reading.identify import Identified, identify
from sharchive.formats.reading.product import Job, Product
from sharchive.formats.reading.unpack import unpack
from sharchive.formats.source import Source
from sharchive.validation import rules
from sharchive.validation.report import Location

T = TypeVar("T")
K = TypeVar("K")
_CLUTTER = re.compile(r"(?i)(^|/)(__MACOSX/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$|\.git/)")
_DOCUMENT = re.compile(r"(?i)^(aa)?read_?me|^licen[cs]e|^errata|\.(md|pdf|cat|md5|sha256)$")
_PRODUCT_NAME = re.compile(r"(?i)\.(tab|sha|shb|gfc|lbl|dat|img|[ab]\d\d)$|^G[A-Z]{2}-2_")
_NOT_DATA = re.compile(r"(?i)\.(md|pdf|cat|png|jpe?g|html?|md5)$|^(aa)?read_?me")


def find_products(sources: Sequence[Source], job: Job) -> list[Product]:
    """Return every product, readable or not, in the order of the files. Ignored files are reported in a finding."""
    files, refused = unpack(sources, job)
    items = [Identified(file) if _CLUTTER.search(file.path) else identify(file, job.limits) for file in files]
    products = _pair(items)
    used = {file for product in products.values() for file in product.files}
    unused = [item for item in items if item.source not in used]
    strays = [item for item in unused if _is_stray(item)] if products or refused else []
    for item in set(unused).difference(strays):
        products[id(item)] = Product(None, item.source, findings=item.findings or [item.unrecognized()])
    found = [products[id(item)] for item in items if id(item) in products] + refused
    if strays:
        names = ", ".join(item.source.name for item in strays[:10])
        location, message = Location(strays[0].source.name), f"Left out as no products: {names}."
        found[0].findings.append(rules.FILE_IGNORED.at(location, message, occurrences=len(strays)))
    return found


def _pair(items: list[Identified]) -> dict[int, Product]:
    """Return the products by the `id` of their label, or of their data file if they have none."""
    labels = {item for item in items if item.label and item.reader}
    structures = {item for item in labels if item.label and item.label.root.columns}
    loose = {item for item in items if not (item.label or item.findings or _CLUTTER.search(item.source.path))}
    products = {id(item): _labelled(item) for item in labels - structures}
    products |= {id(item): Product(item.reader.name, item.source) for item in loose if item.reader}
    for folder in _folders(items):
        labelled = [products[id(item)] for item in folder if item.label and id(item) in products]
        for taken in _pair_labels(labelled, [item for item in folder if item in loose]):
            loose.remove(taken)
            products.pop(id(taken), None)
        _attach_structures([item for item in folder if item in structures], labelled)
        _pair_matrices([item for item in folder if item in loose and item.reader], products)
    lent = {file for product in products.values() for file in product.companions}
    return products | {id(item): _labelled(item) for item in structures if item.source not in lent}


def _folders(items: list[Identified]) -> Iterator[list[Identified]]:
    """Yield all items under each folder, the deepest folder first. An archive counts as a folder."""
    under: dict[PurePosixPath, list[Identified]] = {}
    for item in items:
        for folder in PurePosixPath(item.source.path).parents:
            under.setdefault(folder, []).append(item)
    # Skip a folder whose only content is one subfolder, since it would yield the same items again.
    wrapping = {folder.parent for folder in under if folder.name and len(under[folder]) == len(under[folder.parent])}
    for folder in sorted(under.keys() - wrapping, key=lambda folder: (-len(folder.parts), folder)):
        yield under[folder]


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


def _label_folder(product: Product) -> str:
    assert product.label_source
    return product.label_source.folder


def _grouped(things: Iterable[T], key: Callable[[T], K]) -> defaultdict[K, list[T]]:
    groups: defaultdict[K, list[T]] = defaultdict(list)
    for thing in things:
        groups[key(thing)].append(thing)
    return groups


def _only(things: Iterable[T]) -> T | None:
    """Return the one thing, or None for none or several. It looks no further than the second."""
    found = list(islice(things, 2))
    return found[0] if len(found) == 1 else None


def _name_key(key: Callable[[str], str], same_folder: bool, item: Identified) -> tuple[str | None, str]:
    return item.source.folder if same_folder else None, key(item.source.name.lower())


def _pair_labels(labelled: list[Product], files: list[Identified]) -> list[Identified]:
    """Give each detached label its data file, and return the files that were taken."""
    loose = dict.fromkeys(files)

    def stems(product: Product) -> list[str]:
        assert product.label_source
        own = re.sub(r"[_ -]{0,3}(readme|lbl|label)$", "", stem(product.label_source.name).lower())
        return [own, *map(stem, _pointed(product))]

    def pair_by(wanted: Callable[[Product], list[str]], key: Callable[[str], str], how: str | None) -> None:
        for same_folder in (True, False):
            index = _grouped(loose, partial(_name_key, key, same_folder))
            for product in (product for product in labelled if product.data is None):
                folder = _label_folder(product) if same_folder else None
                near = (item for name in dict.fromkeys(wanted(product)) for item in index[folder, name])
                offered = (item for item in near if item in loose and _suits(item, product, named=how is None))
                if only := _only(offered):
                    _join(product, only, loose, how)

    def pair_lone(same_folder: bool) -> None:
        near = _grouped(loose, lambda item: item.source.folder if same_folder else None)
        waiting = [product for product in labelled if product.data is None]
        rivals = _grouped(waiting, lambda one: (_label_folder(one) if same_folder else None, one.format))
        for (folder, _), (product, *others) in rivals.items():
            offered = (item for item in near[folder] if item in loose and _suits(item, product, named=False))
            if not others and (only := _only(offered)):
                _join(product, only, loose, "as the only label and the only data file of their format")

    pair_by(_pointed, str, None)
    pair_by(stems, stem, "because their names have one stem")
    pair_lone(same_folder=True)
    pair_lone(same_folder=False)
    return [item for item in files if item not in loose]


def _suits(item: Identified, product: Product, named: bool) -> bool:
    if item.other:
        return False
    if product.format == "pds-table" and item.reader:
        # Rows without a header may look like those of several formats.
        return named or item.reader.name == "table"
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


def _join(product: Product, item: Identified, loose: dict[Identified, None], how: str | None) -> None:
    assert product.label
    product.data = item.source
    del loose[item]
    if how:
        pointed = next(iter(product.label.pointed_files()), "no file")
        message = f"The label points to {pointed}. It is paired with {item.source.name} {how}."
        product.findings.append(rules.FILE_PAIRED.at(product.label.root.location, message))


def _attach_structures(structures: list[Identified], labelled: list[Product]) -> None:
    """Attach structure files, which labels may share. A label gets the one it names, else the only one nearby."""
    by_folder = _grouped(structures, lambda item: item.source.folder)
    by_name = _grouped(structures, lambda item: item.source.name.lower())
    by_both = _grouped(structures, partial(_name_key, str, True))
    for product in labelled:
        assert product.label
        names = [name.lower() for name in product.label.pointed_files(structures=True)]
        if not names or product.companions:
            continue
        folder = _label_folder(product)
        named = [*(by_both[folder, name] for name in names), *(by_name[name] for name in names)]
        lone = [offered for offered in (by_folder[folder], structures) if len(offered) == 1]
        if found := next(filter(None, named + lone), None):
            product.companions.append(found[0].source)


def _pair_matrices(items: list[Identified], products: dict[int, Product]) -> None:
    """Give a correlation matrix to the model with its product id, or to the only model that it could belong to."""
    matrices = [item for item in items if item.reader and item.reader.companion_of]
    for by_id, same_folder in ((True, True), (True, False), (False, True), (False, False)) if matrices else ():
        near = _grouped(items, partial(_matrix_key, by_id, same_folder))
        for matrix in (matrix for matrix in matrices if id(matrix) in products):
            assert matrix.reader
            name, *place = _matrix_key(by_id, same_folder, matrix)
            models = near[matrix.reader.companion_of, *place]
            free = (item for item in models if not products[id(item)].companions)
            is_clear = bool(matrix.key) if by_id else len(models) == len(near[name, *place]) == 1
            if is_clear and (model := _only(free)):
                _join_matrix(products[id(model)], matrix, by_id)
                del products[id(matrix)]


def _matrix_key(by_id: bool, same_folder: bool, item: Identified) -> tuple[str | None, ...]:
    assert item.reader
    return item.reader.name, item.key if by_id else None, item.source.folder if same_folder else None


def _join_matrix(product: Product, matrix: Identified, by_id: bool) -> None:
    assert product.data
    product.companions.append(matrix.source)
    if not by_id:
        message = f"The product ids differ. It is paired with {product.data.name} as the only two."
        remedy = "Give the matrix its model's product id."
        product.findings.append(rules.FILE_PAIRED.at(Location(matrix.source.name, 1, 7), message, remedy))
