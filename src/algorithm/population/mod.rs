//! ADEpBX and its rivals: the methods whose trials an engine makes.

pub(crate) mod adepbx;
pub(crate) mod de;
pub(crate) mod dms_l_pso;
pub(crate) mod group_best;
pub(crate) mod jade;
pub(crate) mod jde;
pub(crate) mod l_shade;
pub(crate) mod l_srtde;
pub(crate) mod sade;
pub(crate) mod stored;
pub(crate) mod success;
pub(crate) mod tries;
