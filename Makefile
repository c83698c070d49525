# `make demo`, `make test`, `make deb` and `make bench` each do their own set-up.
TARGET := $(or $(CARGO_TARGET_DIR),target)
BINARY := $(TARGET)/release/groundglass
CAMPUS := demo/vtest.avi

.PHONY: build demo test snapshots accuracy bench deb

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

# A package for this system's own libraries, in target/.
deb: build
	packaging/deb.sh $(BINARY) $(TARGET)

# After a change that is meant to change a picture.
snapshots:
	RENEW_SNAPSHOTS=1 cargo test --release --locked --test product snapshots::

# DATA=FOLDER holds NAME.mp4 with NAME.truth.mkv for each sequence.
accuracy:
	scripts/setup.sh test
	cargo run --release --locked --example accuracy -- "$(DATA)"

# benches/render.rs says what CLIP, SCENE, SCENES, OPENCV, ROUNDS and ONLY do; make hands them on.
bench:
	scripts/setup.sh test
	$(if $(CLIP),,scripts/campus.sh $(CAMPUS))
	cargo bench --locked --features bench --bench kernels
	cargo bench --locked --features bench --bench render
