# nodeb. `make` builds into build/; README.md describes the other targets.

BUILD ?= build
VERSION := $(shell sed -n 's/^\#define NB_VERSION "\(.*\)"/\1/p' lib/include/nodeb/nodeb.h)
SOVERSION := 2
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
export PYTHONDONTWRITEBYTECODE := 1

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wformat=2 -Wvla
# No fused multiply-add: results must not depend on the instruction set.
ALL_CFLAGS = -std=c11 -ffp-contract=off -fPIC -fvisibility=hidden $(WARNINGS) $(SANITIZE) $(CFLAGS)
GEN := $(BUILD)/gen
ALL_CPPFLAGS = -D_GNU_SOURCE -I. -Ilib -Ilib/include -Iproto -Iproto/client/include -Itools -I$(GEN) $(CPPFLAGS)
LINK = $(CC) $(SANITIZE) $(CFLAGS) $(LDFLAGS) -Wl,--as-needed,-z,now

sources = $(sort $(shell find $(1) -name '*.c' 2>/dev/null))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(patsubst $(BUILD)/%,%,$(1)))

MAKEFLAGS += --no-builtin-rules
.SUFFIXES:
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all clean

include scripts/make/build.mk
include $(filter-out %/build.mk,$(sort $(wildcard scripts/make/*.mk)))

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
