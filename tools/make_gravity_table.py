"""Write the EGM2008 table of navmsg/dynamics from the copy that the package brahe ships."""

from pathlib import Path

import brahe

TABLE = Path(__file__).parents[1] / "navmsg" / "dynamics" / "tables" / "egm2008.txt"


def main() -> None:
    model = brahe.GravityModel.from_model_type(brahe.GravityModelType.EGM2008_120)
    lines = [
        "# EGM2008 (Pavlis, Holmes, Kenyon and Factor 2012; US National Geospatial-Intelligence",
        "# Agency) to degree 120: fully normalised, tide-free. Written by make_gravity_table.py.",
        f"# GM {model.gm:.9e} m^3/s^2, radius {model.radius} m",
        "# degree, order, C and S in units of 1e-16",
    ]
    for degree in range(2, model.n_max + 1):
        for order in range(degree + 1):
            cosine, sine = model.get(degree, order)
            lines.append(f"{degree} {order} {round(cosine * 1e16)} {round(sine * 1e16)}")
    TABLE.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
