# Part of a network from sparelink. README.md says how to use this.

SIM     ?= icarus
FAULTS  ?=
DRIVE   ?= random
IMAGE   ?=
OPTIONS ?=
LIBERTY ?= /usr/share/qflow/tech/osu018/osu018_stdcells.lib

RTL      := @RTL@
FIRMWARE := @FIRMWARE@
BENCH    := bench/bench.v bench/design.vh bench/faults.vh

comma  := ,
faults := $(subst >,:,$(subst $() ,$(comma),$(strip $(FAULTS))))
# Unless an image is named, the firmware makes one for the faults.
image  := $(filter-out none,$(or $(IMAGE),$(and $(faults),$(FIRMWARE),build/image.txt)))

run_icarus    := vvp -n build/icarus
run_verilator := build/verilator

.PHONY: test lint synth area build/image.txt
.DELETE_ON_ERROR:

test: build/$(SIM) $(image)
	$(run_$(SIM)) $(if $(faults),+faults=$(faults) +drive=$(DRIVE)) $(image:%=+image=%) $(OPTIONS)

build/icarus: $(RTL) $(BENCH)
	@mkdir -p build
	iverilog -g2005 -o $@ $(RTL) bench/bench.v

# With its dataflow optimiser, Verilator 5.006 forces every wire that equals a forced one.
# The bench is short, so optimising its C++ would take longer than it saves.
build/verilator: $(RTL) $(BENCH)
	@mkdir -p build
	verilator --binary -j 0 -fno-dfg --top-module bench --Mdir build/objects -o ../verilator \
		-MAKEFLAGS OPT_FAST=-O0 $(RTL) bench/bench.v > build/verilator.log

build/image: bench/image.c $(FIRMWARE)
	@mkdir -p build
	$(CC) -std=c99 -Wall -Wextra -Werror -o $@ $(filter %.c,$^)

build/image.txt: build/image
	build/image $(faults) > $@

lint:
	verilator --lint-only -Wall --top-module noc $(RTL)

synth:
	yosys -q synth.ys -p 'tee -o /dev/stdout stat'

area:
	yosys -q synth.ys -p 'dfflibmap -liberty $(LIBERTY); abc -liberty $(LIBERTY)' \
		-p 'tee -o /dev/stdout stat -liberty $(LIBERTY)'
