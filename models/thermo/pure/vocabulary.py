"""Names that the databank lacks, mistakes, or takes for one substance where a plant has several."""

AIR = "132259-10-0"

ABBREVIATIONS = {
    "acn": "acetonitrile",
    "acoh": "acetic acid",
    "amp": "124-68-5",
    "butadiene": "106-99-0",
    "c1": "methane",
    "causticsoda": "1310-73-2",
    "dcm": "dichloromethane",
    "dea": "diethanolamine",
    "deg": "diethylene glycol",
    "dga": "929-06-6",
    "dipe": "diisopropyl ether",
    "dmac": "n,n-dimethylacetamide",
    "dmc": "dimethyl carbonate",
    "dmds": "624-92-0",
    "dme": "dimethyl ether",
    "dmf": "n,n-dimethylformamide",
    "dmso": "dimethyl sulfoxide",
    "edc": "1,2-dichloroethane",
    "eg": "ethylene glycol",
    "eo": "oxirane",
    "etbe": "637-92-3",
    "etoac": "ethyl acetate",
    "etoh": "ethanol",
    "gbl": "96-48-0",
    "hac": "acetic acid",
    "hoac": "acetic acid",
    "ipa": "67-63-0",
    "mcb": "108-90-7",
    "mch": "methylcyclohexane",
    "mdea": "105-59-9",
    "mea": "141-43-5",
    "mecn": "acetonitrile",
    "meg": "ethylene glycol",
    "mek": "78-93-3",
    "meoac": "methyl acetate",
    "meoh": "methanol",
    "mibk": "108-10-1",
    "mma": "80-62-6",
    "mtbe": "1634-04-4",
    "mx": "108-38-3",
    "nmp": "872-50-4",
    "npa": "71-23-8",
    "odcb": "95-50-1",
    "ox": "95-47-6",
    "pce": "127-18-4",
    "perc": "127-18-4",
    "pg": "57-55-6",
    "po": "75-56-9",
    "propyleneglycol": "57-55-6",
    "px": "106-42-3",
    "pz": "piperazine",
    "r11": "75-69-4",
    "r12": "75-71-8",
    "r125": "354-33-6",
    "r134a": "811-97-2",
    "r22": "75-45-6",
    "r290": "propane",
    "r32": "75-10-5",
    "r600a": "isobutane",
    "r717": "ammonia",
    "r744": "124-38-9",
    "steam": "water",
    "tame": "994-05-8",
    "tba": "75-65-0",
    "tce": "79-01-6",
    "teg": "112-27-6",
    "thf": "tetrahydrofuran",
    "vam": "108-05-4",
    "vcm": "75-01-4",
}
"""What each stands for in a chemical plant, as a CAS number or the substance's own name."""

TWO_MEANINGS = {
    "tea": ("triethanolamine", "triethylamine"),
    "amylalcohol": ("1-pentanol", "isoamyl alcohol"),
    "carbonoxide": ("carbon monoxide", "carbon dioxide"),
    "nitrogenoxide": ("nitric oxide", "nitrogen dioxide"),
    "picoline": ("2-methylpyridine", "3- or 4-methylpyridine"),
    "dipa": ("diisopropylamine", "diisopropanolamine"),
}

USUAL_ISOMERS = {"C3H6": "propene", "C6H6": "benzene", "C7H8": "toluene", "C2H3N": "acetonitrile"}
"""Formulas by which nobody means another isomer."""

_SOLUTIONS = {
    "hydrogen chloride": ("hydrochloric acid", "muriatic acid"),
    "hydrogen fluoride": ("hydrofluoric acid",),
    "hydrogen bromide": ("hydrobromic acid",),
    "hydrogen iodide": ("hydriodic acid", "hydroiodic acid"),
    "formaldehyde": ("formalin", "formol", "formaline"),
    "ammonia": ("ammonium hydroxide", "aqua ammonia", "aqueous ammonia", "ammonia water", "NH4OH"),
    "acetic acid": ("vinegar",),
    "sodium hydroxide": ("caustic", "lye", "soda lye"),
    "sodium chloride": ("brine", "saline", "sea water"),
    "carbon dioxide": ("carbonic acid", "soda water"),
    "sulfur dioxide": ("sulfurous acid",),
    "ethanol": ("rectified spirit", "methylated spirit", "denatured alcohol", "spirit", "vodka"),
    "2-propanol": ("rubbing alcohol",),
}
_BLENDS = (
    "petroleum ether, petroleum benzine, benzine, benzin, ligroin, naphtha, coal naphtha, petroleum, "
    "crude oil, gasoline, petrol, kerosene, kerosine, paraffin, paraffin oil, jet fuel, diesel, fuel oil,"
    " gas oil, mineral oil, mineral spirits, white spirit, stoddard solvent, turpentine, wash oil, lean "
    "oil, light oil, natural gas, LNG, LPG, NGL, liquefied petroleum gas, biogas, syngas, synthesis gas, "
    "flue gas, fuel gas, coal gas, water gas, BTX, BTEX, xylenes, mixed xylenes, xylol, hexanes, "
    "heptanes, pentanes, butanes, butenes, butylenes, cresols, cresylic acid, fusel oil, oleum, aqua "
    "regia, NOx, SOx, biodiesel, Selexol, DEPG, Dowtherm, Dowtherm A"
)
MIXTURES = {
    **{
        name: f"a solution in water. List {solute} and water"
        for solute, names in _SOLUTIONS.items()
        for name in names
    },
    **dict.fromkeys(_BLENDS.split(", "), "a mixture. List its components, or one that stands for it"),
}
"""What each is, and what to write."""
