//! Some VST3 hosts list a plugin from its moduleinfo.json, so that file must say what the plugin does.

use std::ffi::{CStr, c_char};
use std::mem::zeroed;

use serde_json::{Value, json};
use vst3::Steinberg::PFactoryInfo_::FactoryFlags_;
use vst3::Steinberg::{IPluginFactory2, IPluginFactory2Trait, IPluginFactoryTrait, PClassInfo2, PFactoryInfo};

fn text(letters: &[c_char]) -> String {
    let bytes: Vec<_> = letters.iter().map(|letter| letter.to_ne_bytes()[0]).collect();
    CStr::from_bytes_until_nul(&bytes).unwrap().to_str().unwrap().to_owned()
}

#[test]
fn the_vst3s_module_info_says_what_its_factory_does() {
    let factory = crate::host::vst3::factory().cast::<IPluginFactory2>().unwrap();
    // SAFETY: both are plain data, and outlive the calls that fill them.
    let (count, maker, class) = unsafe {
        let (mut maker, mut class): (PFactoryInfo, PClassInfo2) = zeroed();
        assert_eq!([factory.getFactoryInfo(&mut maker), factory.getClassInfo2(0, &mut class)], [0; 2]);
        (factory.countClasses(), maker, class)
    };
    let mut id = class.cid.map(|byte| byte.to_ne_bytes()[0]);
    // Windows stores the first three fields of an ID the other way round, but the file is the same everywhere.
    if cfg!(windows) {
        [0..4, 4..6, 6..8].into_iter().for_each(|field| id[field].reverse());
    }
    assert_eq!((count, i64::from(maker.flags)), (1, i64::from(FactoryFlags_::kUnicode)));
    let said = json!({
        "Name": text(&class.name),
        "Version": text(&class.version),
        "Factory Info": {
            "Vendor": text(&maker.vendor),
            "URL": text(&maker.url),
            "E-Mail": text(&maker.email),
            "Flags": { "Unicode": true, "Classes Discardable": false, "Component Non Discardable": false },
        },
        "Classes": [{
            "CID": format!("{:032X}", u128::from_be_bytes(id)),
            "Category": text(&class.category),
            "Name": text(&class.name),
            "Vendor": text(&class.vendor),
            "Version": text(&class.version),
            "SDKVersion": text(&class.sdkVersion),
            "Sub Categories": text(&class.subCategories).split('|').collect::<Vec<_>>(),
            "Class Flags": class.classFlags,
            "Cardinality": class.cardinality,
            "Snapshots": [],
        }],
    });
    let written = include_str!("../../packaging/moduleinfo.json").replace("@VERSION@", env!("CARGO_PKG_VERSION"));
    assert_eq!(serde_json::from_str::<Value>(&written).unwrap(), said);
}
