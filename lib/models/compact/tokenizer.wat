;; Cuts UTF-8 text into a unigram vocabulary's pieces. vocabulary.ts describes the trie, simd-kernel.ts lays out the
;; memory, and plain-tokenizer.ts is the twin.
(module
  (import "kernel" "memory" (memory 1))
  (import "kernel" "nodes" (global $nodes i32))
  (import "kernel" "ranks" (global $ranks i32))
  (import "kernel" "scores" (global $scores i32))
  (import "kernel" "unknownId" (global $unknownId i32))
  (import "kernel" "unknownScore" (global $unknownScore f64))
  (import "kernel" "maxPieces" (global $maxPieces i32))
  (import "kernel" "maxPieceBytes" (global $maxPieceBytes i32))
  ;; The text starts one byte after this, so that its first word too has a space before it.
  (import "kernel" "text" (global $text i32))
  (import "kernel" "ids" (global $ids i32))
  ;; 16 bytes for each position in a word: the best score of a path that ends there, its last piece, that piece's start.
  (import "kernel" "paths" (global $paths i32))
  ;; 64 bytes for each word: its bytes, padded with zeros to 32, then up to 7 ids, then the bytes that those ids take.
  (import "kernel" "cache" (global $cache i32))
  (import "kernel" "cacheBits" (global $cacheBits i32))

  ;; Viterbi's search over the $length bytes at $word, of which the first is the space.
  (func $search (param $word i32) (param $length i32)
    (local $start i32) (local $next i32) (local $at i32) (local $limit i32) (local $byte i32) (local $index i32)
    (local $node i32) (local $rank i32) (local $id i32) (local $path i32) (local $isKnown i32)
    (local $before f64) (local $score f64)
    (f64.store (global.get $paths) (f64.const 0))
    (local.set $at (local.get $length))
    (loop $clear
      (f64.store (i32.add (global.get $paths) (i32.shl (local.get $at) (i32.const 4))) (f64.const -inf))
      (br_if $clear (local.tee $at (i32.sub (local.get $at) (i32.const 1)))))
    (loop $characters
      ;; A first byte's leading ones count its character's bytes, and ASCII has none.
      (local.set $next (i32.clz (i32.shl
        (i32.xor (i32.load8_u (i32.add (local.get $word) (local.get $start))) (i32.const -1)) (i32.const 24))))
      (local.set $next (i32.add (local.get $start) (i32.add (local.get $next) (i32.eqz (local.get $next)))))
      (local.set $before (f64.load (i32.add (global.get $paths) (i32.shl (local.get $start) (i32.const 4)))))
      (local.set $limit (i32.add (local.get $start) (global.get $maxPieceBytes)))
      (local.set $limit (select (local.get $limit) (local.get $length) (i32.lt_u (local.get $limit) (local.get $length))))
      (local.set $isKnown (i32.const 0))
      (local.set $node (i32.load (global.get $nodes)))
      (local.set $at (local.get $start))
      (block $walked
        (loop $walk
          (br_if $walked (i32.eq (local.get $at) (local.get $limit)))
          (local.set $byte (i32.load8_u (i32.add (local.get $word) (local.get $at))))
          (local.set $index (i32.add (i32.shr_u (local.get $node) (i32.const 9)) (local.get $byte)))
          (local.set $node (i32.load (i32.add (global.get $nodes) (i32.shl (local.get $index) (i32.const 2)))))
          (br_if $walked (i32.ne (i32.and (local.get $node) (i32.const 0xff)) (local.get $byte)))
          (local.set $at (i32.add (local.get $at) (i32.const 1)))
          (br_if $walk (i32.eqz (i32.and (local.get $node) (i32.const 0x100))))
          ;; A piece ends here, and its id is the number of pieces at earlier nodes.
          (local.set $rank (i32.add (global.get $ranks) (i32.shl (i32.shr_u (local.get $index) (i32.const 5)) (i32.const 3))))
          (local.set $id (i32.add
            (i32.load offset=4 (local.get $rank))
            (i32.popcnt (i32.and
              (i32.load (local.get $rank))
              (i32.sub (i32.shl (i32.const 1) (local.get $index)) (i32.const 1))))))
          (local.set $isKnown (i32.or (local.get $isKnown) (i32.eq (local.get $at) (local.get $next))))
          (local.set $score (f64.add
            (local.get $before)
            (f64.promote_f32 (f32.load (i32.add (global.get $scores) (i32.shl (local.get $id) (i32.const 2)))))))
          (local.set $path (i32.add (global.get $paths) (i32.shl (local.get $at) (i32.const 4))))
          (br_if $walk (f64.le (local.get $score) (f64.load (local.get $path))))
          (f64.store (local.get $path) (local.get $score))
          (i32.store offset=8 (local.get $path) (local.get $id))
          (i32.store offset=12 (local.get $path) (local.get $start))
          (br $walk)))
      (block $offered
        (br_if $offered (local.get $isKnown))
        (local.set $score (f64.add (local.get $before) (global.get $unknownScore)))
        (local.set $path (i32.add (global.get $paths) (i32.shl (local.get $next) (i32.const 4))))
        (br_if $offered (f64.le (local.get $score) (f64.load (local.get $path))))
        (f64.store (local.get $path) (local.get $score))
        (i32.store offset=8 (local.get $path) (global.get $unknownId))
        (i32.store offset=12 (local.get $path) (local.get $start)))
      (br_if $characters (i32.lt_u (local.tee $start (local.get $next)) (local.get $length)))))

  ;; Writes the best path's ids at $out, and gives their end. A run of unknown characters is one id.
  (func $traceBack (param $length i32) (param $out i32) (result i32)
    (local $end i32) (local $low i32) (local $high i32) (local $path i32) (local $id i32) (local $later i32)
    (local.set $end (local.get $out))
    (local.set $later (i32.const -1))
    (loop $pieces
      (local.set $path (i32.add (global.get $paths) (i32.shl (local.get $length) (i32.const 4))))
      (local.set $id (i32.load offset=8 (local.get $path)))
      (if (i32.or (i32.ne (local.get $id) (global.get $unknownId)) (i32.ne (local.get $later) (local.get $id)))
        (then
          (i32.store (local.get $end) (local.get $id))
          (local.set $end (i32.add (local.get $end) (i32.const 4)))))
      (local.set $later (local.get $id))
      (br_if $pieces (local.tee $length (i32.load offset=12 (local.get $path)))))
    (local.set $low (local.get $out))
    (local.set $high (i32.sub (local.get $end) (i32.const 4)))
    (loop $reverse
      (local.set $id (i32.load (local.get $low)))
      (i32.store (local.get $low) (i32.load (local.get $high)))
      (i32.store (local.get $high) (local.get $id))
      (br_if $reverse (i32.lt_u
        (local.tee $low (i32.add (local.get $low) (i32.const 4)))
        (local.tee $high (i32.sub (local.get $high) (i32.const 4))))))
    (local.get $end))

  ;; Gives the number of ids for the $size bytes of text.
  (func (export "tokenize") (param $size i32) (result i32)
    (local $space i32) (local $end i32) (local $textEnd i32) (local $length i32) (local $breaks i32)
    (local $out i32) (local $outLimit i32) (local $entry i32) (local $idBytes i32)
    (local $head v128) (local $tail v128) (local $mixed v128)
    (local.set $end (global.get $text))
    (local.set $textEnd (i32.add (i32.add (global.get $text) (i32.const 1)) (local.get $size)))
    (i32.store8 (local.get $textEnd) (i32.const 0x20))
    (local.set $out (global.get $ids))
    (local.set $outLimit (i32.add (global.get $ids) (i32.shl (global.get $maxPieces) (i32.const 2))))
    (block $done
      (loop $words
        (br_if $done (i32.ge_u (local.get $end) (local.get $textEnd)))
        (br_if $done (i32.ge_u (local.get $out) (local.get $outLimit)))
        (local.set $space (local.get $end))
        ;; Finds the next space or control character, 16 bytes at a time.
        (local.set $end (i32.sub (local.get $end) (i32.const 15)))
        (loop $scan
          (local.set $end (i32.add (local.get $end) (i32.const 16)))
          (br_if $scan (i32.eqz (local.tee $breaks
            (i8x16.bitmask (i8x16.le_u (v128.load (local.get $end)) (i8x16.splat (i32.const 0x20))))))))
        (local.set $end (i32.add (local.get $end) (i32.ctz (local.get $breaks))))
        (local.set $length (i32.sub (local.get $end) (local.get $space)))
        (br_if $words (i32.eq (local.get $length) (i32.const 1)))

        (if (i32.le_u (local.get $length) (i32.const 33))
          (then
            (local.set $head (v128.and
              (v128.load offset=1 (local.get $space))
              (i8x16.lt_s (v128.const i8x16 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16) (i8x16.splat (local.get $length)))))
            (local.set $tail (v128.and
              (v128.load offset=17 (local.get $space))
              (i8x16.lt_s
                (v128.const i8x16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32) (i8x16.splat (local.get $length)))))
            (local.set $mixed (i64x2.add (local.get $head) (local.get $tail)))
            (local.set $entry (i32.add (global.get $cache) (i32.shl
              (i32.shr_u
                (i32.wrap_i64 (i64.shr_u
                  (i64.add
                    (i64.mul (i64x2.extract_lane 0 (local.get $mixed)) (i64.const 0x9e3779b97f4a7c15))
                    (i64.mul (i64x2.extract_lane 1 (local.get $mixed)) (i64.const 0xc2b2ae3d27d4eb4f)))
                  (i64.const 32)))
                (i32.sub (i32.const 32) (global.get $cacheBits)))
              (i32.const 6))))
            (if (i32.eqz (v128.any_true (v128.or
                  (v128.xor (local.get $head) (v128.load (local.get $entry)))
                  (v128.xor (local.get $tail) (v128.load offset=16 (local.get $entry))))))
              (then
                (v128.store (local.get $out) (v128.load offset=32 (local.get $entry)))
                (v128.store offset=16 (local.get $out) (v128.load offset=48 (local.get $entry)))
                (local.set $out (i32.add (local.get $out) (i32.load offset=60 (local.get $entry))))
                (br $words)))))

        (i32.store8 (local.get $space) (i32.const 0x20))
        (call $search (local.get $space) (local.get $length))
        (local.set $idBytes (i32.sub (call $traceBack (local.get $length) (local.get $out)) (local.get $out)))
        (if (i32.and (i32.le_u (local.get $length) (i32.const 33)) (i32.le_u (local.get $idBytes) (i32.const 28)))
          (then
            (v128.store (local.get $entry) (local.get $head))
            (v128.store offset=16 (local.get $entry) (local.get $tail))
            (v128.store offset=32 (local.get $entry) (v128.load (local.get $out)))
            (v128.store offset=48 (local.get $entry) (v128.load offset=16 (local.get $out)))
            (i32.store offset=60 (local.get $entry) (local.get $idBytes))))
        (local.set $out (i32.add (local.get $out) (local.get $idBytes)))
        (br $words)))
    (i32.shr_u
      (i32.sub (select (local.get $out) (local.get $outLimit) (i32.lt_u (local.get $out) (local.get $outLimit))) (global.get $ids))
      (i32.const 2))))
