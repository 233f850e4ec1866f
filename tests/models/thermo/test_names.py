"""Names and formulas as people write them. The CAS numbers are model-labelled, not the databank's answers."""

import random

import pytest

from traywise import Flowsheet, InvalidInput
from traywise.models.thermo.pure import databank
from traywise.models.thermo.pure.structures import from_condensed

PLAIN = {
    "7732-18-5": "water; H2O; h2o; H₂O; steam; Water; HOH",
    "67-56-1": "methanol; CH3OH; MeOH; methyl alcohol; CH4O; wood alcohol; MethylAlcohol",
    "64-17-5": "ethanol; C2H5OH; CH3CH2OH; EtOH; ethyl alcohol; c2h5oh; CH3-CH2-OH; HOCH2CH3",
    "71-23-8": "1-propanol; n-propanol; CH3CH2CH2OH; n-C3H7OH; n-propyl alcohol",
    "67-63-0": "isopropanol; IPA; 2-propanol; CH3CH(OH)CH3; (CH3)2CHOH; CH3CHOHCH3; isopropyl alcohol; "
    "i-C3H7OH",
    "71-36-3": "1-butanol; n-butanol; CH3(CH2)3OH; n-C4H9OH; NButanol",
    "75-65-0": "tert-butanol; (CH3)3COH; TBA; t-C4H9OH",
    "107-21-1": "ethylene glycol; MEG; HOCH2CH2OH; (CH2OH)2; EthyleneGlycol; ethyleneglycol; CH2OHCH2OH",
    "57-55-6": "propylene glycol; PG; CH3CH(OH)CH2OH",
    "56-81-5": "glycerol; glycerin; HOCH2CH(OH)CH2OH",
    "64-18-6": "formic acid; HCOOH; HCO2H",
    "64-19-7": "acetic acid; CH3COOH; CH3CO2H; AceticAcid; acetic_acid; HOAc; ch3cooh",
    "79-09-4": "propionic acid; C2H5COOH; CH3CH2COOH",
    "107-31-3": "methyl formate; HCOOCH3; methylformate",
    "79-20-9": "methyl acetate; MethylAcetate; methylacetate; CH3COOCH3; Methyl_Acetate",
    "141-78-6": "ethyl acetate; CH3COOC2H5; ethylacetate; EtOAc; EthylAcetate; CH3COOCH2CH3",
    "123-86-4": "butyl acetate; n-butyl acetate; ButylAcetate",
    "108-05-4": "vinyl acetate; CH3COOCH=CH2; VinylAcetate",
    "67-64-1": "acetone; CH3COCH3; (CH3)2CO; propanone; dimethyl ketone",
    "78-93-3": "MEK; methyl ethyl ketone; CH3COC2H5; CH3COCH2CH3; 2-butanone; MethylEthylKetone",
    "75-07-0": "acetaldehyde; CH3CHO",
    "50-00-0": "formaldehyde; HCHO; CH2O; H2CO",
    "115-10-6": "dimethyl ether; CH3OCH3; DME; (CH3)2O; dimethylether",
    "60-29-7": "diethyl ether; C2H5OC2H5; (C2H5)2O; ethyl ether",
    "1634-04-4": "MTBE; (CH3)3COCH3; methyl tert-butyl ether",
    "109-99-9": "THF; tetrahydrofuran",
    "75-05-8": "acetonitrile; CH3CN; ACN",
    "107-13-1": "acrylonitrile; CH2=CHCN; CH2CHCN",
    "74-89-5": "methylamine; CH3NH2",
    "121-44-8": "triethylamine; (C2H5)3N; N(C2H5)3",
    "141-43-5": "MEA; monoethanolamine; HOCH2CH2NH2; H2NCH2CH2OH; NH2C2H4OH",
    "111-42-2": "DEA; diethanolamine; (HOCH2CH2)2NH",
    "105-59-9": "MDEA; methyldiethanolamine",
    "124-68-5": "AMP",
    "110-85-0": "PZ; piperazine",
    "68-12-2": "DMF; HCON(CH3)2; dimethylformamide",
    "67-68-5": "DMSO; (CH3)2SO; dimethyl sulphoxide",
    "75-52-5": "nitromethane; CH3NO2",
    "74-93-1": "methyl mercaptan; CH3SH",
    "67-66-3": "chloroform; CHCl3",
    "75-09-2": "dichloromethane; CH2Cl2; DCM; methylene chloride",
    "56-23-5": "CCl4; carbon tetrachloride",
    "107-06-2": "EDC; ClCH2CH2Cl; CH2ClCH2Cl; ethylene dichloride",
    "75-01-4": "vinyl chloride; CH2=CHCl; VCM",
    "71-43-2": "benzene; C6H6; benzol",
    "108-88-3": "toluene; C7H8; C6H5CH3; toluol; methylbenzene",
    "100-41-4": "ethylbenzene; C6H5C2H5; ethyl benzene; EthylBenzene",
    "100-42-5": "styrene; C6H5CH=CH2",
    "108-95-2": "phenol; C6H5OH",
    "62-53-3": "aniline; C6H5NH2",
    "98-95-3": "nitrobenzene; C6H5NO2",
    "106-42-3": "p-xylene; para-xylene; pXylene",
    "74-82-8": "methane; CH4; C1",
    "74-84-0": "ethane; C2H6; C2; CH3CH3",
    "74-85-1": "ethylene; C2H4; CH2=CH2",
    "74-98-6": "propane; C3H8; C3",
    "115-07-1": "propylene; C3H6; CH3CH=CH2",
    "106-97-8": "n-butane; butane; nC4; n-C4H10; CH3CH2CH2CH3",
    "75-28-5": "isobutane; i-butane; iC4; i-C4H10; CH(CH3)3; (CH3)3CH",
    "78-78-4": "isopentane; iC5; CH3CH(CH3)CH2CH3",
    "110-54-3": "hexane; n-hexane; NHexane; CH3(CH2)4CH3; nC6",
    "540-84-1": "isooctane; 2,2,4-trimethylpentane",
    "124-38-9": "CO2; co2; carbon dioxide; CarbonDioxide; carbondioxide",
    "630-08-0": "CO; carbon monoxide",
    "7783-06-4": "H2S; hydrogen sulphide; HydrogenSulfide",
    "7446-09-5": "SO2; sulphur dioxide",
    "463-58-1": "COS; carbonyl sulfide",
    "7664-41-7": "NH3; ammonia",
    "7647-01-0": "HCl; hydrogen chloride",
    "74-90-8": "HCN; hydrogen cyanide",
    "7727-37-9": "N2; nitrogen",
    "7440-37-1": "Ar; argon",
    "1310-73-2": "NaOH; sodium hydroxide",
    "7664-93-9": "H2SO4; sulfuric acid",
}
NAMES = [(name, cas) for cas, names in PLAIN.items() for name in names.split("; ")]
DOUBTFUL = (
    "C2H6O; C3H6O; C4H10; C4; C6H12; C8H10; C2H4O2; C3H7OH; C4H9OH; CH3CH=CHCH3; xylene; dichloroethane; "
    "dichloroethylene; butene; picoline; CH3NC; "
    "petroleum ether; formalin; hydrochloric acid; natural gas; benzine; TEA; DIPA; B; Co; N"
)


@pytest.mark.parametrize("name, cas", NAMES)
def test_a_usual_name_is_the_right_substance_without_a_doubt(name, cas):
    found = databank.substance(name)
    assert (found["cas"], found["doubt"]) == (cas, "")


def test_no_other_spelling_is_the_wrong_substance_in_silence():
    draw = random.Random(11)
    spellings = [str.upper, str.lower, str.title, lambda s: s.replace(" ", ""), lambda s: s.replace(" ", "_")]
    for name, cas in draw.sample(NAMES, 100):
        found = databank.substance(written := draw.choice(spellings)(name))
        assert found is None or found["cas"] == cas or found["doubt"], written


@pytest.mark.parametrize("name", DOUBTFUL.split("; "))
def test_a_name_of_several_substances_is_doubted(name):
    assert databank.substance(name)["doubt"]


def boiled(name, **keys):
    sheet = Flowsheet(model="raoult", components=[name], **keys)
    sheet.feed("f", flows={name: "1 mol/s"}, vapor_fraction=0, pressure="1 atm")
    return sheet.heater("h", inlet="f", outlet="o", vapor_fraction=1).solve()


def test_the_doubt_names_what_was_taken_and_a_cas_number_settles_it():
    (doubt,) = boiled("C2H6O").doubts
    assert (
        doubt["kind"] == "substance"
        and "ethanol" in doubt["message"]
        and "dimethyl ether" in doubt["message"]
    )
    assert boiled("C2H6O", data={"C2H6O": {"cas": "64-17-5"}}).doubts == []


def test_a_mixture_that_the_databank_lacks_is_refused_as_one():
    with pytest.raises(InvalidInput, match="'kerosene' is a mixture"):
        boiled("kerosene")


@pytest.mark.parametrize("formula", ["(" * 50 + "CH2" + ")99" * 50, "CH" * 90, "C99H199OH"])
def test_an_outsized_formula_is_no_molecule(formula):
    assert from_condensed(formula) is None
