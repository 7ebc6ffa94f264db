"""GO's evidence codes for the classes of the Evidence and Conclusion Ontology (ECO), which GPAD gives instead."""

_ECO_NUMBERS = {
    "EXP": (269,),
    "HDA": (7005,),
    "HEP": (7007,),
    "HGI": (7003,),
    "HMP": (7001,),
    "HTP": (6056,),
    "IBA": (318,),
    "IBD": (319,),
    "IC": (305,),
    "IDA": (314,),
    "IEA": (501, 249, 256, 265, 322, 323, 363, 364, 366, 7322, 7669),
    "IEP": (270,),
    "IGC": (317, 354),
    "IGI": (316,),
    "IKR": (320,),
    "IMP": (315,),
    "IPI": (353,),
    "IRD": (321,),
    "ISA": (247,),
    "ISM": (255,),
    "ISO": (266,),
    "ISS": (250,),
    "NAS": (303,),
    "ND": (307,),
    "RCA": (245,),
    "TAS": (304,),
}
"""The class that is equivalent to each code, followed by the narrower classes that annotation pipelines use."""
_GO_CODES = {f"ECO:{number:07}": code for code, numbers in _ECO_NUMBERS.items() for number in numbers}


def evidence_codes(written: str) -> set[str]:
    """Return the codes that a row's evidence answers to: those that it lists, and GO's code for an ECO class."""
    codes = set(written.upper().split("|")) - {""}
    return codes | {_GO_CODES[code] for code in codes if code in _GO_CODES}
