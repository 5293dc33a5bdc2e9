;; `lowerMinimaPlainly` of kernel.ts, four hashes at a time. Every parameter is an address, and the table of draws is at address 0.
(module
  (memory (export "memory") 1)

  (func (export "lowerMinima")
    (param $features i32) (param $featuresEnd i32) (param $multipliers i32) (param $minima i32) (param $minimaEnd i32)
    (local $feature i32) (local $multiplier v128) (local $least v128) (local $places v128)

    (loop $eachFourHashes
      (local.set $multiplier (v128.load (local.get $multipliers)))
      (local.set $least (v128.load (local.get $minima)))
      (local.set $feature (local.get $features))

      (loop $eachFeature
        ;; The top 12 bits of key × multiplier, as the addresses of four entries in the table.
        (local.set $places
          (i32x4.shl
            (i32x4.shr_u (i32x4.mul (v128.load32_splat (local.get $feature)) (local.get $multiplier)) (i32.const 20))
            (i32.const 2)))
        (local.set $least
          (i32x4.min_s
            (local.get $least)
            (i32x4.add
              (v128.load32_splat offset=4 (local.get $feature))
              (v128.load32_lane 3 (i32x4.extract_lane 3 (local.get $places))
                (v128.load32_lane 2 (i32x4.extract_lane 2 (local.get $places))
                  (v128.load32_lane 1 (i32x4.extract_lane 1 (local.get $places))
                    (v128.load32_zero (i32x4.extract_lane 0 (local.get $places)))))))))
        (local.set $feature (i32.add (local.get $feature) (i32.const 8)))
        (br_if $eachFeature (i32.lt_u (local.get $feature) (local.get $featuresEnd))))

      (v128.store (local.get $minima) (local.get $least))
      (local.set $multipliers (i32.add (local.get $multipliers) (i32.const 16)))
      (local.set $minima (i32.add (local.get $minima) (i32.const 16)))
      (br_if $eachFourHashes (i32.lt_u (local.get $minima) (local.get $minimaEnd))))))
