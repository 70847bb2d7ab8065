//! The encodings of each vector instruction.

use iced_x86::Code::{self, *};

/// In this order: VEX for one lane and for four, and EVEX for one lane, for four and for eight. Bitwise instructions have no
/// form for one lane, and take two.
pub type Codes = [Code; 5];

pub const LOAD: Codes = [
    VEX_Vmovsd_xmm_m64,
    VEX_Vmovupd_ymm_ymmm256,
    EVEX_Vmovsd_xmm_k1z_m64,
    EVEX_Vmovupd_ymm_k1z_ymmm256,
    EVEX_Vmovupd_zmm_k1z_zmmm512,
];
pub const STORE: Codes = [
    VEX_Vmovsd_m64_xmm,
    VEX_Vmovupd_ymmm256_ymm,
    EVEX_Vmovsd_m64_k1_xmm,
    EVEX_Vmovupd_ymmm256_k1z_ymm,
    EVEX_Vmovupd_zmmm512_k1z_zmm,
];
pub const BROADCAST: Codes =
    [INVALID, VEX_Vbroadcastsd_ymm_m64, INVALID, EVEX_Vbroadcastsd_ymm_k1z_xmmm64, EVEX_Vbroadcastsd_zmm_k1z_xmmm64];
pub const MOVE: Codes = [
    VEX_Vmovapd_xmm_xmmm128,
    VEX_Vmovapd_ymm_ymmm256,
    EVEX_Vmovapd_xmm_k1z_xmmm128,
    EVEX_Vmovapd_ymm_k1z_ymmm256,
    EVEX_Vmovapd_zmm_k1z_zmmm512,
];
pub const ADD: Codes = [
    VEX_Vaddsd_xmm_xmm_xmmm64,
    VEX_Vaddpd_ymm_ymm_ymmm256,
    EVEX_Vaddsd_xmm_k1z_xmm_xmmm64_er,
    EVEX_Vaddpd_ymm_k1z_ymm_ymmm256b64,
    EVEX_Vaddpd_zmm_k1z_zmm_zmmm512b64_er,
];
pub const SUBTRACT: Codes = [
    VEX_Vsubsd_xmm_xmm_xmmm64,
    VEX_Vsubpd_ymm_ymm_ymmm256,
    EVEX_Vsubsd_xmm_k1z_xmm_xmmm64_er,
    EVEX_Vsubpd_ymm_k1z_ymm_ymmm256b64,
    EVEX_Vsubpd_zmm_k1z_zmm_zmmm512b64_er,
];
pub const MULTIPLY: Codes = [
    VEX_Vmulsd_xmm_xmm_xmmm64,
    VEX_Vmulpd_ymm_ymm_ymmm256,
    EVEX_Vmulsd_xmm_k1z_xmm_xmmm64_er,
    EVEX_Vmulpd_ymm_k1z_ymm_ymmm256b64,
    EVEX_Vmulpd_zmm_k1z_zmm_zmmm512b64_er,
];
pub const DIVIDE: Codes = [
    VEX_Vdivsd_xmm_xmm_xmmm64,
    VEX_Vdivpd_ymm_ymm_ymmm256,
    EVEX_Vdivsd_xmm_k1z_xmm_xmmm64_er,
    EVEX_Vdivpd_ymm_k1z_ymm_ymmm256b64,
    EVEX_Vdivpd_zmm_k1z_zmm_zmmm512b64_er,
];
pub const MAX: Codes = [
    VEX_Vmaxsd_xmm_xmm_xmmm64,
    VEX_Vmaxpd_ymm_ymm_ymmm256,
    EVEX_Vmaxsd_xmm_k1z_xmm_xmmm64_sae,
    EVEX_Vmaxpd_ymm_k1z_ymm_ymmm256b64,
    EVEX_Vmaxpd_zmm_k1z_zmm_zmmm512b64_sae,
];
pub const MIN: Codes = [
    VEX_Vminsd_xmm_xmm_xmmm64,
    VEX_Vminpd_ymm_ymm_ymmm256,
    EVEX_Vminsd_xmm_k1z_xmm_xmmm64_sae,
    EVEX_Vminpd_ymm_k1z_ymm_ymmm256b64,
    EVEX_Vminpd_zmm_k1z_zmm_zmmm512b64_sae,
];
pub const SQRT: Codes = [
    VEX_Vsqrtsd_xmm_xmm_xmmm64,
    VEX_Vsqrtpd_ymm_ymmm256,
    EVEX_Vsqrtsd_xmm_k1z_xmm_xmmm64_er,
    EVEX_Vsqrtpd_ymm_k1z_ymmm256b64,
    EVEX_Vsqrtpd_zmm_k1z_zmmm512b64_er,
];
pub const AND: Codes = [
    VEX_Vandpd_xmm_xmm_xmmm128,
    VEX_Vandpd_ymm_ymm_ymmm256,
    EVEX_Vandpd_xmm_k1z_xmm_xmmm128b64,
    EVEX_Vandpd_ymm_k1z_ymm_ymmm256b64,
    EVEX_Vandpd_zmm_k1z_zmm_zmmm512b64,
];
/// The first operand is the inverted one.
pub const AND_NOT: Codes = [
    VEX_Vandnpd_xmm_xmm_xmmm128,
    VEX_Vandnpd_ymm_ymm_ymmm256,
    EVEX_Vandnpd_xmm_k1z_xmm_xmmm128b64,
    EVEX_Vandnpd_ymm_k1z_ymm_ymmm256b64,
    EVEX_Vandnpd_zmm_k1z_zmm_zmmm512b64,
];
pub const OR: Codes = [
    VEX_Vorpd_xmm_xmm_xmmm128,
    VEX_Vorpd_ymm_ymm_ymmm256,
    EVEX_Vorpd_xmm_k1z_xmm_xmmm128b64,
    EVEX_Vorpd_ymm_k1z_ymm_ymmm256b64,
    EVEX_Vorpd_zmm_k1z_zmm_zmmm512b64,
];
pub const XOR: Codes = [
    VEX_Vxorpd_xmm_xmm_xmmm128,
    VEX_Vxorpd_ymm_ymm_ymmm256,
    EVEX_Vxorpd_xmm_k1z_xmm_xmmm128b64,
    EVEX_Vxorpd_ymm_k1z_ymm_ymmm256b64,
    EVEX_Vxorpd_zmm_k1z_zmm_zmmm512b64,
];
pub const SHIFT_LEFT: Codes = [
    VEX_Vpsllq_xmm_xmm_imm8,
    VEX_Vpsllq_ymm_ymm_imm8,
    EVEX_Vpsllq_xmm_k1z_xmmm128b64_imm8,
    EVEX_Vpsllq_ymm_k1z_ymmm256b64_imm8,
    EVEX_Vpsllq_zmm_k1z_zmmm512b64_imm8,
];
pub const SHIFT_RIGHT: Codes = [
    VEX_Vpsrlq_xmm_xmm_imm8,
    VEX_Vpsrlq_ymm_ymm_imm8,
    EVEX_Vpsrlq_xmm_k1z_xmmm128b64_imm8,
    EVEX_Vpsrlq_ymm_k1z_ymmm256b64_imm8,
    EVEX_Vpsrlq_zmm_k1z_zmmm512b64_imm8,
];
pub const TERNARY_LOGIC: Codes = [
    INVALID,
    INVALID,
    EVEX_Vpternlogq_xmm_k1z_xmm_xmmm128b64_imm8,
    EVEX_Vpternlogq_ymm_k1z_ymm_ymmm256b64_imm8,
    EVEX_Vpternlogq_zmm_k1z_zmm_zmmm512b64_imm8,
];
/// VEX writes a vector register, and EVEX a mask register.
pub const COMPARE: Codes = [
    VEX_Vcmpsd_xmm_xmm_xmmm64_imm8,
    VEX_Vcmppd_ymm_ymm_ymmm256_imm8,
    EVEX_Vcmpsd_kr_k1_xmm_xmmm64_imm8_sae,
    EVEX_Vcmppd_kr_k1_ymm_ymmm256b64_imm8,
    EVEX_Vcmppd_kr_k1_zmm_zmmm512b64_imm8_sae,
];
/// VEX takes the mask as a fourth operand.
pub const BLEND: Codes = [
    VEX_Vblendvpd_xmm_xmm_xmmm128_xmm,
    VEX_Vblendvpd_ymm_ymm_ymmm256_ymm,
    EVEX_Vblendmpd_xmm_k1z_xmm_xmmm128b64,
    EVEX_Vblendmpd_ymm_k1z_ymm_ymmm256b64,
    EVEX_Vblendmpd_zmm_k1z_zmm_zmmm512b64,
];

/// A fused instruction in its three orders of operands: 132, 213 and 231.
pub type Fused = [Codes; 3];

pub const MULTIPLY_ADD: Fused = [
    [
        VEX_Vfmadd132sd_xmm_xmm_xmmm64,
        VEX_Vfmadd132pd_ymm_ymm_ymmm256,
        EVEX_Vfmadd132sd_xmm_k1z_xmm_xmmm64_er,
        EVEX_Vfmadd132pd_ymm_k1z_ymm_ymmm256b64,
        EVEX_Vfmadd132pd_zmm_k1z_zmm_zmmm512b64_er,
    ],
    [
        VEX_Vfmadd213sd_xmm_xmm_xmmm64,
        VEX_Vfmadd213pd_ymm_ymm_ymmm256,
        EVEX_Vfmadd213sd_xmm_k1z_xmm_xmmm64_er,
        EVEX_Vfmadd213pd_ymm_k1z_ymm_ymmm256b64,
        EVEX_Vfmadd213pd_zmm_k1z_zmm_zmmm512b64_er,
    ],
    [
        VEX_Vfmadd231sd_xmm_xmm_xmmm64,
        VEX_Vfmadd231pd_ymm_ymm_ymmm256,
        EVEX_Vfmadd231sd_xmm_k1z_xmm_xmmm64_er,
        EVEX_Vfmadd231pd_ymm_k1z_ymm_ymmm256b64,
        EVEX_Vfmadd231pd_zmm_k1z_zmm_zmmm512b64_er,
    ],
];
pub const MULTIPLY_SUBTRACT: Fused = [
    [
        VEX_Vfmsub132sd_xmm_xmm_xmmm64,
        VEX_Vfmsub132pd_ymm_ymm_ymmm256,
        EVEX_Vfmsub132sd_xmm_k1z_xmm_xmmm64_er,
        EVEX_Vfmsub132pd_ymm_k1z_ymm_ymmm256b64,
        EVEX_Vfmsub132pd_zmm_k1z_zmm_zmmm512b64_er,
    ],
    [
        VEX_Vfmsub213sd_xmm_xmm_xmmm64,
        VEX_Vfmsub213pd_ymm_ymm_ymmm256,
        EVEX_Vfmsub213sd_xmm_k1z_xmm_xmmm64_er,
        EVEX_Vfmsub213pd_ymm_k1z_ymm_ymmm256b64,
        EVEX_Vfmsub213pd_zmm_k1z_zmm_zmmm512b64_er,
    ],
    [
        VEX_Vfmsub231sd_xmm_xmm_xmmm64,
        VEX_Vfmsub231pd_ymm_ymm_ymmm256,
        EVEX_Vfmsub231sd_xmm_k1z_xmm_xmmm64_er,
        EVEX_Vfmsub231pd_ymm_k1z_ymm_ymmm256b64,
        EVEX_Vfmsub231pd_zmm_k1z_zmm_zmmm512b64_er,
    ],
];
pub const NEGATED_MULTIPLY_ADD: Fused = [
    [
        VEX_Vfnmadd132sd_xmm_xmm_xmmm64,
        VEX_Vfnmadd132pd_ymm_ymm_ymmm256,
        EVEX_Vfnmadd132sd_xmm_k1z_xmm_xmmm64_er,
        EVEX_Vfnmadd132pd_ymm_k1z_ymm_ymmm256b64,
        EVEX_Vfnmadd132pd_zmm_k1z_zmm_zmmm512b64_er,
    ],
    [
        VEX_Vfnmadd213sd_xmm_xmm_xmmm64,
        VEX_Vfnmadd213pd_ymm_ymm_ymmm256,
        EVEX_Vfnmadd213sd_xmm_k1z_xmm_xmmm64_er,
        EVEX_Vfnmadd213pd_ymm_k1z_ymm_ymmm256b64,
        EVEX_Vfnmadd213pd_zmm_k1z_zmm_zmmm512b64_er,
    ],
    [
        VEX_Vfnmadd231sd_xmm_xmm_xmmm64,
        VEX_Vfnmadd231pd_ymm_ymm_ymmm256,
        EVEX_Vfnmadd231sd_xmm_k1z_xmm_xmmm64_er,
        EVEX_Vfnmadd231pd_ymm_k1z_ymm_ymmm256b64,
        EVEX_Vfnmadd231pd_zmm_k1z_zmm_zmmm512b64_er,
    ],
];
