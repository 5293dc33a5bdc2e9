;; `racePlainly` of race.ts, four hashes at a time. Every parameter is an address, and the table of times is at address 0.
(module
  (memory (export "memory") 1)

  (func (export "race")
    (param $runners i32) (param $runnersEnd i32) (param $multipliers i32) (param $winners i32) (param $winnersEnd i32)
    (local $runner i32) (local $multiplier v128) (local $earliest v128) (local $places v128)

    (loop $eachFourHashes
      (local.set $multiplier (v128.load (local.get $multipliers)))
      (local.set $earliest (v128.load (local.get $winners)))
      (local.set $runner (local.get $runners))

      (loop $eachRunner
        ;; The top 12 bits of key × multiplier, as the addresses of four entries in the table.
        (local.set $places
          (i32x4.shl
            (i32x4.shr_u (i32x4.mul (v128.load32_splat (local.get $runner)) (local.get $multiplier)) (i32.const 20))
            (i32.const 2)))
        (local.set $earliest
          (i32x4.min_s
            (local.get $earliest)
            (i32x4.add
              (v128.load32_splat offset=4 (local.get $runner))
              (v128.load32_lane 3 (i32x4.extract_lane 3 (local.get $places))
                (v128.load32_lane 2 (i32x4.extract_lane 2 (local.get $places))
                  (v128.load32_lane 1 (i32x4.extract_lane 1 (local.get $places))
                    (v128.load32_zero (i32x4.extract_lane 0 (local.get $places)))))))))
        (local.set $runner (i32.add (local.get $runner) (i32.const 8)))
        (br_if $eachRunner (i32.lt_u (local.get $runner) (local.get $runnersEnd))))

      (v128.store (local.get $winners) (local.get $earliest))
      (local.set $multipliers (i32.add (local.get $multipliers) (i32.const 16)))
      (local.set $winners (i32.add (local.get $winners) (i32.const 16)))
      (br_if $eachFourHashes (i32.lt_u (local.get $winners) (local.get $winnersEnd))))))
