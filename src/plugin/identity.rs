//! How hosts know the plugin. Projects refer to these IDs, so they never change.

use nice_plug::prelude::{
    ClapFeature, ClapPlugin, RemoteControlsContext, RemoteControlsSection, Vst3Plugin, Vst3SubCategory,
};

use super::Sineswarm;
use crate::engine::Param;
use crate::engine::settings::Group;

/// What a hardware controller's eight knobs get first. Each group's pages follow.
const FIRST_PAGES: [(&str, [Param; 8]); 2] = {
    use Param::*;
    [
        ("Main", [Dissolve, Transition, Macro1, Macro2, Macro3, Macro4, Swarm, Mix]),
        ("Forces", [Swarm, Attraction, Repulsion, Resistance, Inertia, Morph, Notes, Mix]),
    ]
};

impl ClapPlugin for Sineswarm {
    const CLAP_ID: &'static str = "sineswarm.sineswarm";
    const CLAP_DESCRIPTION: Option<&'static str> = Some(env!("CARGO_PKG_DESCRIPTION"));
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::PhaseVocoder, ClapFeature::Stereo, ClapFeature::Mono];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let members = |group| Param::ALL.iter().copied().filter(|param| param.spec().group == group).collect();
        let groups = Group::ALL.iter().map(|&group| (group.name(), members(group)));
        context.add_section("Sineswarm", |section| {
            for (name, params) in FIRST_PAGES.map(|(name, params)| (name, params.to_vec())).into_iter().chain(groups) {
                section.add_page(name, |page| {
                    params.iter().for_each(|&param| self.links.parameters.control(param).add_to(page));
                });
            }
        });
    }
}

impl Vst3Plugin for Sineswarm {
    const VST3_CLASS_ID: [u8; 16] = *b"SineswarmEffect1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Modulation];
}
