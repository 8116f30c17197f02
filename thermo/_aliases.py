"""What engineers' words mean, where the databank's synonyms are missing or wrong.

Keys are in lower case, without spaces or hyphens. The tables are model-labelled.
"""

ALIASES = {
    "acn": "acetonitrile", "acoh": "acetic acid",
    "c1": "methane", "c2": "ethane", "c3": "propane",
    "dcm": "dichloromethane", "dea": "diethanolamine", "deg": "diethylene glycol",
    "dipe": "diisopropyl ether", "dmac": "N,N-dimethylacetamide",
    "dmc": "dimethyl carbonate", "dme": "dimethyl ether", "dmf": "N,N-dimethylformamide",
    "dmso": "dimethyl sulfoxide", "edc": "1,2-dichloroethane", "eg": "ethylene glycol",
    "eo": "ethylene oxide", "etbe": "ethyl tert-butyl ether", "etoac": "ethyl acetate",
    "etoh": "ethanol", "gbl": "gamma-butyrolactone", "hac": "acetic acid", "hoac": "acetic acid",
    "ic4": "isobutane", "ic5": "isopentane", "ipa": "2-propanol", "iproh": "2-propanol",
    "mch": "methylcyclohexane", "mdea": "N-methyldiethanolamine", "mea": "ethanolamine",
    "mecn": "acetonitrile", "meg": "ethylene glycol", "mek": "2-butanone",
    "meoac": "methyl acetate", "meoh": "methanol", "mibk": "4-methyl-2-pentanone",
    "mma": "methyl methacrylate", "mtbe": "methyl tert-butyl ether",
    "nfm": "4-formylmorpholine", "nmp": "1-methyl-2-pyrrolidinone",
    "pce": "tetrachloroethylene", "tame": "tert-amyl methyl ether", "tba": "tert-butanol",
    "tce": "trichloroethylene", "teg": "triethylene glycol", "tfa": "trifluoroacetic acid",
    "thf": "tetrahydrofuran", "vam": "vinyl acetate", "vcm": "vinyl chloride",
    # By custom these mean one isomer.
    "butadiene": "1,3-butadiene", "dioxane": "1,4-dioxane", "propyleneglycol": "1,2-propanediol",
}  # fmt: skip

AMBIGUOUS = {
    "buoh": ["1-butanol", "2-butanol", "isobutanol", "tert-butanol"],
    "butylene": ["1-butene", "cis-2-butene", "trans-2-butene", "isobutene"],
    "c4": ["butane", "isobutane"],
    "c5": ["pentane", "isopentane", "neopentane"],
    "dce": ["1,1-dichloroethane", "1,2-dichloroethane", "1,1-dichloroethylene"],
    "dipa": ["diisopropylamine", "diisopropanolamine"],
    "dma": ["dimethylamine", "N,N-dimethylacetamide"],
    "dms": ["dimethyl sulfide", "dimethyl sulfate"],
    "ea": ["ethyl acetate", "ethyl acrylate", "ethanolamine"],
    "proh": ["1-propanol", "2-propanol"],
    "tca": ["1,1,1-trichloroethane", "trichloroacetic acid"],
    "tea": ["triethylamine", "triethanolamine"],
}

# Each with some of its parts.
BLENDS = {
    "air": ["nitrogen", "oxygen", "argon"],
    "ammoniumhydroxide": ["ammonia", "water"],
    "btx": ["benzene", "toluene", "p-xylene"],
    "formalin": ["formaldehyde", "water"],
    "hydrobromicacid": ["hydrogen bromide", "water"],
    "hydrochloricacid": ["hydrogen chloride", "water"],
    "hydrofluoricacid": ["hydrogen fluoride", "water"],
    "lpg": ["propane", "butane", "isobutane"],
    "muriaticacid": ["hydrogen chloride", "water"],
    "syngas": ["hydrogen", "carbon monoxide"],
    "vinegar": ["acetic acid", "water"],
    **{name: ["methane", "ethane", "propane"] for name in ("cng", "lng", "naturalgas", "ngl")},
    **{name: ["pentane", "hexane"] for name in ("benzin", "benzine", "ligroin", "petroleumether")},
}

# A synonym with one of these is a mixture or a polymer, whichever compound PubChem files it under.
BLEND_WORDS = (
    r"\b(aqueous|biodiesel|biogas|blend|brine|crude|denatured|diesel|fuel|gasoline|isomers|kerosene"
    r"|kerosine|mixed|mixture|naphtha|oil|paraffin|peg|petrol|petroleum|rubber|seawater|solution"
    r"|spirits?|syrup|tar|turpentine|wax)\b|poly|%|^r-?[45]\d\d[a-z]?$"
)
