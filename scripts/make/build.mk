# The generated code, the library and the programs.

PROTOS := $(sort $(wildcard proto/nodeb/*.proto))
LIB_PROTOS := $(shell grep -l '^// @library' $(PROTOS))
schemas = $(patsubst proto/nodeb/%.proto,$(GEN)/nodeb/schema/%.c,$(1))
GENERATED := $(GEN)/stamp

LIB_OBJECTS := $(call objects,$(call sources,lib) $(call schemas,$(LIB_PROTOS)))
SOCKET_PROTOS := proto/nodeb/control.proto proto/nodeb/l1.proto
messages = $(patsubst proto/%.proto,$(GEN)/%.pb-c.c,$(1)) $(call schemas,$(filter-out $(LIB_PROTOS),$(1)))
# libnodeb-client has what needs only protobuf-c and OpenSSL. The programs share the rest too.
CLIENT_OBJECTS := $(call objects,$(call messages,$(LIB_PROTOS) $(SOCKET_PROTOS)) \
	$(filter-out %/json.c %/print.c %_evbuffer.c,$(call sources,proto/client proto/wire)))
SUPPORT_OBJECTS := $(filter-out $(CLIENT_OBJECTS), \
	$(call objects,$(call sources,proto/wire proto/settings) $(call messages,$(PROTOS))))
LIBRARIES := $(BUILD)/libsupport.a $(BUILD)/libnodeb-client.a $(BUILD)/libnodeb.a
SUPPORT_LIBS := -lprotobuf-c -lconfig -ljansson -levent_openssl -levent_core -lssl -lcrypto -lm -pthread

# Unchanged files keep their times, so that an edit rebuilds only what it reaches.
$(GENERATED): $(PROTOS) scripts/generate_schema.py scripts/protoschema.py
	@mkdir -p $(GEN)/new $(GEN)/nodeb
	$(PYTHON) scripts/generate_schema.py $(GEN) $(PROTOS)
	protoc-c -Iproto --c_out=$(GEN)/new $(PROTOS)
	@cd $(GEN)/new && for f in nodeb/*; do cmp -s $$f ../$$f || cp $$f ../$$f; done
	@rm -rf $(GEN)/new && touch $@
$(GEN)/%.c: $(GENERATED) ;
$(GEN)/%.h: $(GENERATED) ;

$(BUILD)/obj/%.o: %.c | $(GENERATED)
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/obj/gen/%.o: $(GEN)/%.c | $(GENERATED)
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/%.a:
	@mkdir -p $(@D) && rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/libnodeb.a: $(LIB_OBJECTS)
$(BUILD)/libsupport.a: $(SUPPORT_OBJECTS)

$(BUILD)/libnodeb.so.$(VERSION): $(LIB_OBJECTS)
	$(LINK) -shared -Wl,-soname,libnodeb.so.$(SOVERSION) -Wl,--no-undefined $^ -lm -o $@

all: $(BUILD)/libnodeb.a $(BUILD)/libnodeb.so.$(VERSION)

# A program is its main.c and an archive of the rest, which its unit tests link too.
# Arguments: the program, its part's name, its folder, its own libraries, other parts' archives.
define program
$(2)_LIBS := $(4)
$(2)_ARCHIVES := $(BUILD)/lib$(2).a $(5) $(LIBRARIES)
$(BUILD)/lib$(2).a: $(call objects,$(filter-out $(3)/main.c,$(call sources,$(3))))
$(BUILD)/$(1): $(call objects,$(3)/main.c) $$($(2)_ARCHIVES)
	$$(LINK) $$^ $(4) $(SUPPORT_LIBS) -o $$@
PROGRAMS += $(if $(wildcard $(3)/main.c),$(BUILD)/$(1))
endef

$(eval $(call program,nodebd,daemon,daemon,-lsystemd -ldl -lz))
$(eval $(call program,nodeb-sim,sim,tools/sim,-lz -lusrsctp -lpcap,$(BUILD)/libnbap.a))
$(eval $(call program,nodebctl,ctl,tools/ctl,-lncursesw))
$(eval $(call program,nodeb-nbap,nbap,tools/nbap,-lusrsctp -lpcap))

all: $(PROGRAMS)
