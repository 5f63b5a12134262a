"""A shape model as a plain table with a PDS3 label."""

ROWS = [(0, 0, 7.3, 0.0), *((n, m, 0.5 / n**2, 0.25 * bool(m) / n**2) for n in range(1, 5) for m in range(n + 1))]


def shape(names=("I", "J", "C_IJ", "S_IJ"), order=(0, 1, 2, 3), more=""):
    """`more` is a statement for the two columns of values."""
    columns = "".join(
        f'OBJECT = COLUMN\nNAME = "{names[at]}"\nSTART_BYTE = {1 + 20 * place}\n{more * (at > 1)}\nEND_OBJECT\n'
        for place, at in enumerate(order)
    )
    label = (
        'PDS_VERSION_ID = PDS3\n^TABLE = "SHAPE.TAB"\nTARGET_NAME = "433 EROS"\n'
        'DESCRIPTION = "The reference radius is 1600 m."\n'
        f"OBJECT = TABLE\nINTERCHANGE_FORMAT = ASCII\nROWS = {len(ROWS)}\n{columns}END_OBJECT = TABLE\nEND\n"
    )
    table = "".join("".join(f"{row[at]:20{'.12e' if at > 1 else 'd'}}" for at in order) + "\n" for row in ROWS)
    return {"shape.tab": table.encode(), "shape.lbl": label.encode()}
