//! What a pipe is made of, read from the free text of its record.

use super::{Pipe, Shape, Utility};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Material {
    Plastic,
    /// Or steel, or another metal.
    Iron,
    Clay,
    /// Or brick, or fibre cement.
    Concrete,
    /// A bank of small pipes.
    Ducts,
}

/// The words and codes for each. The first row that matches wins, so "PVC ducts" are ducts, and "steel reinforced
/// concrete" is concrete.
const WORDS: [(Material, &str); 5] = [
    (Material::Ducts, "ducts ductbank bank multiduct multiway conduits"),
    (Material::Concrete, "concrete conc con co rc rcp rcc pcc pccp cp cement ac acp asbestos brick br beton"),
    (Material::Clay, "clay vc vcp vitrified stoneware earthenware ceramic terracotta"),
    (Material::Plastic, "plastic pe hdpe mdpe ldpe pehd pex polyethylene polythene pvc upvc pvcu pp abs grp frp"),
    (Material::Iron, "iron ductile cast di dip dicl ci cip cicl si gi steel st stl ms ss cmp metal copper cu lead"),
];

impl Material {
    /// Grades and sizes are passed over, as in "PE100", and so are the stops in "D.I.".
    fn named(text: &str) -> Option<Self> {
        let text = text.to_lowercase().replace('.', "");
        let said = |word: &str| text.split(|letter: char| !letter.is_alphabetic()).any(|own| own == word);
        WORDS.iter().find(|(_, words)| words.split(' ').any(said)).map(|row| row.0)
    }

    /// What its record says, or else what is usual for its utility.
    pub(crate) fn of(pipe: &Pipe) -> Self {
        let boxed = matches!(pipe.profile.shape, Shape::Rectangular | Shape::Channel);
        pipe.material.as_deref().and_then(Self::named).unwrap_or(match pipe.utility {
            Utility::Electric | Utility::Telecom if pipe.profile.shape == Shape::Rectangular => Self::Ducts,
            _ if boxed => Self::Concrete,
            Utility::Water | Utility::Heating => Self::Iron,
            Utility::Sewer => Self::Clay,
            Utility::Storm => Self::Concrete,
            _ => Self::Plastic,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Material::{self, Clay, Concrete, Ducts, Iron, Plastic};

    #[test]
    fn usual_spellings_and_codes_are_recognised() {
        let known = [
            (Plastic, ["PE100", "HDPE SDR11", "PVC-U"]),
            (Iron, ["D.I.", "CI", "Ductile iron"]),
            (Clay, ["VC", "vitrified clay", "VCP"]),
            (Concrete, ["RC", "CONC", "steel reinforced concrete"]),
            (Ducts, ["duct bank", "4 PVC ducts", "Ductbank"]),
        ];
        for (material, texts) in known {
            assert_eq!(texts.map(Material::named), [Some(material); 3], "{texts:?}");
        }
        assert_eq!(["", "unknown", "pipe"].map(Material::named), [None; 3]);
    }
}
