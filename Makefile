# `make demo`, `make test` and `make bench` each do their own set-up.
BINARY := $(or $(CARGO_TARGET_DIR),target)/release/groundglass
CAMPUS := demo/vtest.avi

.PHONY: build demo test snapshots accuracy bench

build:
	scripts/setup.sh
	cargo build --release --locked

demo: build
	@if scripts/campus.sh $(CAMPUS); then scene=campus; \
	else echo "The campus clip could not be fetched, so the bundled clip is used."; scene=street; fi; \
	set -ex; \
	$(BINARY) render scenes/$$scene.toml -o demo/tunnel.mp4; \
	$(BINARY) render scenes/$$scene.toml --set cutaway.kind=section -o demo/section.mp4
	@echo "Open demo/tunnel.mp4 and demo/section.mp4."

test:
	scripts/setup.sh test
	cargo test --release --locked

# After a change that is meant to change a picture.
snapshots:
	RENEW_SNAPSHOTS=1 cargo test --release --locked --test product snapshots::

# DATA=FOLDER holds NAME.mp4 with NAME.truth.mkv for each sequence.
accuracy:
	scripts/setup.sh test
	cargo run --release --locked --example accuracy -- "$(DATA)"

# CLIP=FILE and SCENE=FILE time other footage; OPENCV=SCRIPT adds an OpenCV script to the race.
bench:
	scripts/setup.sh test
	$(if $(CLIP),,scripts/campus.sh $(CAMPUS))
	cargo bench --locked --features bench --bench kernels
	CLIP="$(CLIP)" SCENE="$(SCENE)" OPENCV="$(OPENCV)" ROUNDS="$(ROUNDS)" cargo bench --locked --features bench --bench render
