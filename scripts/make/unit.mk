# Each tests/unit/PART/**/test_NAME.c is a Check program, $(BUILD)/tests/unit/PART/**/test_NAME.

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(sort $(shell find tests/unit -name 'test_*.c')))
CHECK_LIBS = $(shell pkg-config --libs check)
# For tests/support/memory.c.
WRAP_ALLOCATOR := -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free -Wl,-u,__wrap_free

$(BUILD)/libtests.a: $(call objects,$(call sources,tests/support))

define unit_tests
$(BUILD)/tests/unit/$(1)/%: $(BUILD)/obj/tests/unit/$(1)/%.o $(BUILD)/libtests.a $(2)
	@mkdir -p $$(@D)
	$$(LINK) $$^ $(3) $$(CHECK_LIBS) -o $$@
endef

$(eval $(call unit_tests,lib,$(BUILD)/libnodeb.a,$$(WRAP_ALLOCATOR) -lm))
$(eval $(call unit_tests,proto,$(LIBRARIES),$(SUPPORT_LIBS)))
$(foreach part,daemon sim ctl nbap,$(eval $(call \
	unit_tests,$(part),$($(part)_ARCHIVES),$($(part)_LIBS) $(SUPPORT_LIBS))))
