;; The net, on rows of 32 16-bit numbers, one row of 64 bytes for each piece. weights.ts describes the weights and their
;; units, simd-kernel.ts lays out the memory, and plain-net.ts is the twin.
(module
  (import "kernel" "memory" (memory 1))
  (import "kernel" "ids" (global $ids i32))
  (import "kernel" "table" (global $table i32))
  (import "kernel" "filters" (global $filters i32))
  (import "kernel" "biases" (global $biases i32))
  ;; Both arrays of rows start with three rows of zeros, which a convolution reads before the first piece.
  (import "kernel" "rows" (global $rows i32))
  (import "kernel" "nextRows" (global $nextRows i32))
  (import "kernel" "pooled" (global $pooled i32))

  (func $lookUp (param $rows i32) (param $end i32)
    (local $id i32) (local $source i32)
    (local.set $id (global.get $ids))
    (loop $pieces
      (local.set $source (i32.add (global.get $table) (i32.shl (i32.load (local.get $id)) (i32.const 5))))
      (v128.store (local.get $rows) (i16x8.shl (v128.load8x8_s (local.get $source)) (i32.const 4)))
      (v128.store offset=16 (local.get $rows) (i16x8.shl (v128.load8x8_s offset=8 (local.get $source)) (i32.const 4)))
      (v128.store offset=32 (local.get $rows) (i16x8.shl (v128.load8x8_s offset=16 (local.get $source)) (i32.const 4)))
      (v128.store offset=48 (local.get $rows) (i16x8.shl (v128.load8x8_s offset=24 (local.get $source)) (i32.const 4)))
      (local.set $id (i32.add (local.get $id) (i32.const 4)))
      (br_if $pieces (i32.lt_u (local.tee $rows (i32.add (local.get $rows) (i32.const 64))) (local.get $end)))))

  ;; Each row gains the ReLU of a filter over itself and the rows $reach bytes before and after it. The sums for two
  ;; pieces and 16 outputs stay in eight registers, so each weight that is loaded is used twice.
  (func $convolve (param $rows i32) (param $size i32) (param $out i32) (param $reach i32) (param $layer i32)
    (local $at i32) (local $half i32) (local $own i32) (local $target i32) (local $input i32) (local $inputEnd i32)
    (local $filter i32) (local $bias i32) (local $firstPair v128) (local $secondPair v128) (local $weights v128)
    (local $first0 v128) (local $first1 v128) (local $first2 v128) (local $first3 v128)
    (local $second0 v128) (local $second1 v128) (local $second2 v128) (local $second3 v128)
    (loop $zerosAfter
      (v128.store (i32.add (i32.add (local.get $rows) (local.get $size)) (local.get $at)) (v128.const i64x2 0 0))
      (br_if $zerosAfter (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $reach))))
    (local.set $at (i32.const 0))
    (loop $twoPieces
      (local.set $filter (i32.add (global.get $filters) (i32.mul (local.get $layer) (i32.const 6144))))
      (local.set $bias (i32.add (global.get $biases) (i32.shl (local.get $layer) (i32.const 7))))
      (local.set $half (i32.const 0))
      (loop $halves
        (local.set $first0 (local.tee $second0 (v128.load (local.get $bias))))
        (local.set $first1 (local.tee $second1 (v128.load offset=16 (local.get $bias))))
        (local.set $first2 (local.tee $second2 (v128.load offset=32 (local.get $bias))))
        (local.set $first3 (local.tee $second3 (v128.load offset=48 (local.get $bias))))
        (local.set $own (i32.add (local.get $rows) (local.get $at)))
        (local.set $input (i32.sub (local.get $own) (local.get $reach)))
        (loop $taps
          (local.set $inputEnd (i32.add (local.get $input) (i32.const 64)))
          (loop $pairsOfInputs
            (local.set $firstPair (v128.load32_splat (local.get $input)))
            (local.set $secondPair (v128.load32_splat offset=64 (local.get $input)))
            (local.set $weights (v128.load (local.get $filter)))
            (local.set $first0 (i32x4.add (local.get $first0) (i32x4.dot_i16x8_s (local.get $firstPair) (local.get $weights))))
            (local.set $second0 (i32x4.add (local.get $second0) (i32x4.dot_i16x8_s (local.get $secondPair) (local.get $weights))))
            (local.set $weights (v128.load offset=16 (local.get $filter)))
            (local.set $first1 (i32x4.add (local.get $first1) (i32x4.dot_i16x8_s (local.get $firstPair) (local.get $weights))))
            (local.set $second1 (i32x4.add (local.get $second1) (i32x4.dot_i16x8_s (local.get $secondPair) (local.get $weights))))
            (local.set $weights (v128.load offset=32 (local.get $filter)))
            (local.set $first2 (i32x4.add (local.get $first2) (i32x4.dot_i16x8_s (local.get $firstPair) (local.get $weights))))
            (local.set $second2 (i32x4.add (local.get $second2) (i32x4.dot_i16x8_s (local.get $secondPair) (local.get $weights))))
            (local.set $weights (v128.load offset=48 (local.get $filter)))
            (local.set $first3 (i32x4.add (local.get $first3) (i32x4.dot_i16x8_s (local.get $firstPair) (local.get $weights))))
            (local.set $second3 (i32x4.add (local.get $second3) (i32x4.dot_i16x8_s (local.get $secondPair) (local.get $weights))))
            (local.set $filter (i32.add (local.get $filter) (i32.const 64)))
            (br_if $pairsOfInputs (i32.ne (local.tee $input (i32.add (local.get $input) (i32.const 4))) (local.get $inputEnd))))
          (local.set $input (i32.add (local.get $input) (i32.sub (local.get $reach) (i32.const 64))))
          (br_if $taps (i32.le_u (local.get $input) (i32.add (local.get $own) (local.get $reach)))))
        (local.set $own (i32.add (local.get $own) (local.get $half)))
        (local.set $target (i32.add (i32.add (local.get $out) (local.get $at)) (local.get $half)))
        (v128.store (local.get $target) (i16x8.add_sat_s
          (v128.load (local.get $own))
          (i16x8.max_s (v128.const i64x2 0 0) (i16x8.narrow_i32x4_s
            (i32x4.shr_s (local.get $first0) (i32.const 12)) (i32x4.shr_s (local.get $first1) (i32.const 12))))))
        (v128.store offset=16 (local.get $target) (i16x8.add_sat_s
          (v128.load offset=16 (local.get $own))
          (i16x8.max_s (v128.const i64x2 0 0) (i16x8.narrow_i32x4_s
            (i32x4.shr_s (local.get $first2) (i32.const 12)) (i32x4.shr_s (local.get $first3) (i32.const 12))))))
        (v128.store offset=64 (local.get $target) (i16x8.add_sat_s
          (v128.load offset=64 (local.get $own))
          (i16x8.max_s (v128.const i64x2 0 0) (i16x8.narrow_i32x4_s
            (i32x4.shr_s (local.get $second0) (i32.const 12)) (i32x4.shr_s (local.get $second1) (i32.const 12))))))
        (v128.store offset=80 (local.get $target) (i16x8.add_sat_s
          (v128.load offset=80 (local.get $own))
          (i16x8.max_s (v128.const i64x2 0 0) (i16x8.narrow_i32x4_s
            (i32x4.shr_s (local.get $second2) (i32.const 12)) (i32x4.shr_s (local.get $second3) (i32.const 12))))))
        (local.set $bias (i32.add (local.get $bias) (i32.const 64)))
        (br_if $halves (i32.lt_u (local.tee $half (i32.add (local.get $half) (i32.const 32))) (i32.const 64))))
      (br_if $twoPieces (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 128))) (local.get $size)))))

  ;; Each column's maximum, then each column's sum, in 32 bits and eight columns at a time.
  (func $summarise (param $rows i32) (param $end i32)
    (local $column i32) (local $at i32) (local $out i32)
    (local $values v128) (local $maxima v128) (local $lowSums v128) (local $highSums v128)
    (loop $columns
      (local.set $at (i32.add (local.get $rows) (local.get $column)))
      (local.set $maxima (v128.load (local.get $at)))
      (local.set $lowSums (local.tee $highSums (v128.const i64x2 0 0)))
      (loop $pieces
        (local.set $values (v128.load (local.get $at)))
        (local.set $maxima (i16x8.max_s (local.get $maxima) (local.get $values)))
        (local.set $lowSums (i32x4.add (local.get $lowSums) (i32x4.extend_low_i16x8_s (local.get $values))))
        (local.set $highSums (i32x4.add (local.get $highSums) (i32x4.extend_high_i16x8_s (local.get $values))))
        (br_if $pieces (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 64))) (local.get $end))))
      (local.set $out (i32.add (global.get $pooled) (i32.shl (local.get $column) (i32.const 1))))
      (v128.store (local.get $out) (i32x4.extend_low_i16x8_s (local.get $maxima)))
      (v128.store offset=16 (local.get $out) (i32x4.extend_high_i16x8_s (local.get $maxima)))
      (v128.store offset=128 (local.get $out) (local.get $lowSums))
      (v128.store offset=144 (local.get $out) (local.get $highSums))
      (br_if $columns (i32.lt_u (local.tee $column (i32.add (local.get $column) (i32.const 16))) (i32.const 64)))))

  (func (export "pool") (param $count i32)
    (local $rows i32) (local $nextRows i32) (local $size i32)
    (local.set $rows (i32.add (global.get $rows) (i32.const 192)))
    (local.set $nextRows (i32.add (global.get $nextRows) (i32.const 192)))
    (local.set $size (i32.shl (local.get $count) (i32.const 6)))
    (call $lookUp (local.get $rows) (i32.add (local.get $rows) (local.get $size)))
    (call $convolve (local.get $rows) (local.get $size) (local.get $nextRows) (i32.const 64) (i32.const 0))
    (call $convolve (local.get $nextRows) (local.get $size) (local.get $rows) (i32.const 192) (i32.const 1))
    (call $summarise (local.get $rows) (i32.add (local.get $rows) (local.get $size)))))
