//! `adepbx devices`, and the choice of a device.

use crate::{adepbx, assert_fails, stdout};

#[test]
fn without_an_adapter_built_in_functions_run_natively_and_wgsl_says_what_to_install() {
    let folder = tempfile::tempdir().unwrap();
    let absent = if cfg!(target_os = "macos") {
        "dx12"
    } else {
        "metal"
    };
    let without = |arguments| {
        let mut command = adepbx(folder.path(), arguments);
        command.env("WGPU_BACKEND", absent);
        command
    };
    assert!(
        stdout(
            without("run sphere --dim 2 --generations 3")
                .output()
                .unwrap()
        )
        .contains("native engine")
    );
    assert_eq!(
        stdout(without("devices").output().unwrap()).lines().count(),
        2
    );
    assert_fails(
        &mut without("run sphere --device gpu"),
        1,
        "mesa-vulkan-drivers",
    );
}

/// AMD's driver offers a card that computes nothing.
#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[ignore = "needs Mesa's RADV driver"]
fn a_card_gets_only_large_work_and_fails_the_check_if_it_computes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let with_card = |arguments: &str| {
        let mut command = adepbx(folder.path(), arguments);
        command
            .env("RADV_FORCE_FAMILY", "navi21")
            .env("WGPU_BACKEND", "vulkan");
        command.env(
            "VK_ICD_FILENAMES",
            "/usr/share/vulkan/icd.d/radeon_icd.x86_64.json",
        );
        command
    };
    let small = stdout(with_card("run rastrigin --generations 1").output().unwrap());
    assert!(small.contains("native engine"), "{small}");
    // Each of these would make too little work in a generation, or wait for the host after each.
    let source = "fn objective(x: Point) -> Real { return x[0]; }";
    let constraint = "fn violation(x: Point) -> Real { return x[1]; }";
    std::fs::write(folder.path().join("free.wgsl"), source).unwrap();
    std::fs::write(
        folder.path().join("bound.wgsl"),
        [source, constraint].concat(),
    )
    .unwrap();
    let large = "--dim 32 --bounds=-1:1 --generations 1 --population 4096";
    for arguments in [
        format!("run bound.wgsl {large} --burst 1"),
        "run rastrigin --generations 1 --population 65536 --minima".into(),
        "run cec2005:10 --instance 1 --dim 10 --runs 5 --algorithm auto --precision f32 --target 1e9".into(),
    ] {
        let summary = stdout(with_card(&arguments).output().unwrap());
        assert!(summary.contains("native engine"), "{summary}");
    }
    for arguments in ["free.wgsl", "bound.wgsl", "bound.wgsl --no-relax"] {
        assert_fails(
            &mut with_card(&format!("run {arguments} {large}")),
            1,
            "device was lost",
        );
    }
    assert_fails(
        &mut with_card("run rastrigin --generations 1 --population 4096"),
        1,
        "device was lost",
    );
    let checked = with_card("devices --check").output().unwrap();
    assert!(
        checked.status.code() == Some(1)
            && String::from_utf8_lossy(&checked.stdout).contains("FAILED")
    );
}
