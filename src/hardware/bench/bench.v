// Part of a network from sparelink.
//
// Sends packets of random length along every flow, with random gaps and back-pressure, and checks
// that each arrives whole, once and in order. It prints PASS or FAIL. Run it from the folder above.
//
//   +faults=6,2:3   These parts die while packets are under way.
//   +drive=random   What their outputs then drive: 0, 1 or random.
//   +image=FILE     Register writes to make after that. Without them nothing recovers under tables.
//   +unflagged      Leaves the fault flags low, so that nothing recovers under detours.
//   +packets=8      The packets of each flow that are checked after the recovery.
//   +one_at_a_time  Waits for each packet, so that routes with a dependency cycle cannot deadlock.
//   +seed=1
module bench;
    reg clk = 1'b0, rst_n = 1'b0;
    always #5 clk <= !clk;

    `include "bench/design.vh"

    localparam MOST_BEATS = 9;      // Packets are both shorter and longer than the usual buffer.
    localparam MOST_ERRORS = 10;
    // No packet takes this many cycles to cross the empty network.
    localparam CROSSING = 4 * SWITCHES + 2 * STAGES + 16;
    localparam PATIENCE = 4 * CROSSING + 100;
    localparam RESET = 0, HEALTHY = 1, STRUCK = 2, RECOVERING = 3, SETTLING = 4, CHECKING = 5;

    reg [8*1024-1:0] image_name;
    reg [8*8192-1:0] fault_names;
    reg [8*8-1:0]    drive;
    reg [PARTS-1:0]  dead;
    reg [31:0]       state;
    integer          packets, image;
    integer          phase = RESET, cycles = 0, quiet = 0, errors = 0, delivered = 0;

    `include "bench/faults.vh"

    // A flow is its sender's id and then its receiver's, in 16 bits each. A sender's flows stand together.
    reg [31:0] flows [0:FLOWS-1];
    integer sent [0:FLOWS-1], received [0:FLOWS-1], flow_between [0:CORES*CORES-1];
    integer first_flow [0:CORES-1], flow_count [0:CORES-1], unsent [0:CORES-1];
    // The packet that each core is sending and receiving: its flow or -1, and its next beat.
    integer send_flow [0:CORES-1], send_beat [0:CORES-1], receive_flow [0:CORES-1], receive_beat [0:CORES-1];
    // The id that each core works as, and the cores that a spare one has replaced.
    integer         role [0:CORES-1];
    reg [CORES-1:0] is_replaced = 0;
    // What each core was offered in the last cycle and did not take.
    reg [CORES-1:0]           was_stalled = 0;
    reg [CORES*BEAT_BITS-1:0] stalled_tdata;

    function [31:0] scrambled(input [31:0] value);
        begin
            scrambled = (value ^ value >> 16) * 32'h45d9f3b;
            scrambled = (scrambled ^ scrambled >> 16) * 32'h45d9f3b;
            scrambled = scrambled ^ scrambled >> 16;
        end
    endfunction

    // The bench has its own generator, so that both simulators run the same test.
    function integer below(input integer bound);
        begin
            state = state + 32'h9e3779b9;
            below = scrambled(state) % bound;
        end
    endfunction

    // A packet's length and data follow from its flow and its number, so the receiver can tell them.
    function integer length_of(input integer flow, input integer number);
        length_of = 1 + scrambled(scrambled(flow + 1) + number) % MOST_BEATS;
    endfunction

    function [BEAT_BITS-1:0] data_of(input integer flow, input integer number, input integer beat);
        reg [BEAT_BITS+31:0] words;
        integer at;
        begin
            for (at = 0; at < BEAT_BITS; at = at + 32)
                words[at +: 32] = scrambled(scrambled(scrambled(flow + 1) + number) + 4096 * beat + at + 1);
            data_of = words[BEAT_BITS-1:0];
        end
    endfunction

    task complain(input integer core, input [8*48-1:0] problem);
        begin
            if (errors < MOST_ERRORS) $display("error: %0s %0s", name_of(core), problem);
            errors = errors + 1;
        end
    endtask

    task stop(input [8*80-1:0] problem);
        begin
            $display("FAIL: %0s", problem);
            $fatal(1);
        end
    endtask

    task read_faults;
        reg [8*24-1:0] name;
        reg [7:0]      letter;
        integer        at;
        begin
            name = 0;
            for (at = 8191; at >= -1; at = at - 1) begin
                letter = at < 0 ? "," : fault_names[8*at +: 8];
                if (letter != "," && letter != 0) begin
                    name = {name[8*23-1:0], letter};
                end else if (name != 0) begin
                    if (part_named(name) < 0) stop("+faults names something that is not among manifest.json's parts");
                    dead[part_named(name)] = 1'b1;
                    name = 0;
                end
            end
        end
    endtask

    task start_counting;
        integer index;
        begin
            delivered = 0;
            for (index = 0; index < FLOWS; index = index + 1) begin
                sent[index]     = 0;
                received[index] = 0;
            end
            for (index = 0; index < CORES; index = index + 1) unsent[index] = packets * flow_count[index];
        end
    endtask

    initial begin : set_up
        integer index, from, to;
        if (!$value$plusargs("packets=%d", packets)) packets = 8;
        if (!$value$plusargs("seed=%d", state)) state = 1;
        if (!$value$plusargs("drive=%s", drive)) drive = "random";
        if (drive != "random" && drive != "0" && drive != "1") stop("+drive takes 0, 1 or random");
        if ((packets >= 1) !== 1'b1) stop("+packets takes a number from 1");
        dead = 0;
        if ($value$plusargs("faults=%s", fault_names)) read_faults;
        image = 0;
        if ($value$plusargs("image=%s", image_name)) begin
            if (!HAS_TABLES) stop("this network has no tables, and takes no image");
            image = $fopen(image_name, "r");
            if (image == 0) stop("the image cannot be read");
        end

        $readmemh("bench/flows.hex", flows);
        for (index = 0; index < CORES * CORES; index = index + 1) flow_between[index] = -1;
        for (index = 0; index < CORES; index = index + 1) begin
            role[index]         = index;
            flow_count[index]   = 0;
            send_flow[index]    = -1;
            receive_beat[index] = 0;
        end
        for (index = FLOWS - 1; index >= 0; index = index - 1) begin
            from = flows[index] >> 16;
            to   = flows[index] & 32'hffff;
            flow_between[from*CORES + to] = index;
            first_flow[from] = index;
            flow_count[from] = flow_count[from] + 1;
        end
        start_counting;
    end

    task send(input integer core, input may_start);
        integer flow, id;
        begin
            id   = role[core];
            flow = send_flow[core];
            if (send_tvalid[core] && send_tready[core]) begin
                quiet = 0;
                send_beat[core] = send_beat[core] + 1;
                if (send_tlast[core]) begin
                    sent[flow] = sent[flow] + 1;
                    flow       = -1;
                end
            end
            if (flow < 0 && may_start && unsent[id] > 0) begin
                flow = below(flow_count[id]);
                while (sent[first_flow[id] + flow] == packets) flow = (flow + 1) % flow_count[id];
                flow            = first_flow[id] + flow;
                unsent[id]      = unsent[id] - 1;
                send_beat[core] = 0;
                quiet           = 0;
            end
            send_flow[core] = flow;
            if (flow < 0) begin
                send_tvalid[core] <= 1'b0;
            end else if (!send_tvalid[core] || send_tready[core]) begin
                send_tvalid[core] <= below(4) != 0;
                send_tlast[core]  <= send_beat[core] + 1 == length_of(flow, sent[flow]);
                send_tdest[core*ID_BITS +: ID_BITS]     <= flows[flow][ID_BITS-1:0];
                send_tdata[core*BEAT_BITS +: BEAT_BITS] <= data_of(flow, sent[flow], send_beat[core]);
            end
        end
    endtask

    task receive(input integer core, input is_checked);
        reg [BEAT_BITS-1:0] data;
        integer from, flow;
        begin
            data = receive_tdata[core*BEAT_BITS +: BEAT_BITS];
            from = 0;
            from[ID_BITS-1:0] = receive_tid[core*ID_BITS +: ID_BITS];
            flow = from < CORES ? flow_between[from*CORES + role[core]] : -1;
            if (is_checked && was_stalled[core]
                    && (receive_tvalid[core] !== 1'b1 || data !== stalled_tdata[core*BEAT_BITS +: BEAT_BITS]))
                complain(core, "was offered a beat that did not stay");
            was_stalled[core] = receive_tvalid[core] && !receive_tready[core];
            stalled_tdata[core*BEAT_BITS +: BEAT_BITS] = data;
            if (receive_tvalid[core] !== 1'b0) quiet = 0;
            if (receive_tvalid[core] && receive_tready[core]) begin
                if (receive_beat[core] == 0) receive_flow[core] = flow;
                if (is_checked) begin
                    if (flow < 0 || flow !== receive_flow[core] || received[flow] >= packets)
                        complain(core, "got a beat that was not sent to it");
                    else if (receive_tuser[core] !== 1'b0
                            || data !== data_of(flow, received[flow], receive_beat[core])
                            || receive_tlast[core] !== (receive_beat[core] + 1 == length_of(flow, received[flow])))
                        complain(core, "got a beat that is wrong or out of order");
                    else if (receive_tlast[core]) begin
                        received[flow] = received[flow] + 1;
                        delivered      = delivered + 1;
                    end
                end
                receive_beat[core] = receive_tlast[core] ? 0 : receive_beat[core] + 1;
            end
            // Each core is slow for a while in turn, so that buffers fill far back.
            receive_tready[core] <= below(4) >= ((cycles / 32 + core) % 4 == 0 ? 3 : 1);
        end
    endtask

    // A dead core drives noise, as other dead parts do.
    task babble(input integer core);
        reg [FLIT_BITS:0] junk;
        begin
            junk = noise(0);
            send_tvalid[core]    <= junk[0];
            send_tlast[core]     <= junk[1];
            receive_tready[core] <= junk[2];
            junk = noise(0);
            send_tdest[core*ID_BITS +: ID_BITS]     <= junk[ID_BITS-1:0];
            send_tdata[core*BEAT_BITS +: BEAT_BITS] <= junk[BEAT_BITS-1:0];
        end
    endtask

    // Each spare core takes up the flows of the core that the network names to it.
    task take_over;
        integer core, id;
        for (core = 0; core < CORES; core = core + 1) begin
            id = 0;
            id[ID_BITS-1:0] = works_as[core*ID_BITS +: ID_BITS];
            if (id != core && id < CORES) begin
                $display("%0s takes over from %0s", name_of(core), name_of(id));
                role[core]      = id;
                is_replaced[id] = 1'b1;
            end
        end
    endtask

    // One step of an APB write. It says whether the image has more.
    task load_image(output has_more);
        reg [31:0] address, data;
        begin
            has_more = 1'b1;
            if (psel && !penable) begin
                penable <= 1'b1;
            end else if (!psel || pready) begin
                has_more = image != 0;
                if (has_more) has_more = $fscanf(image, "%h %h\n", address, data) == 2;
                psel    <= has_more;
                penable <= 1'b0;
                paddr   <= address;
                pwdata  <= data;
            end
        end
    endtask

    task report;
        integer flow, lost;
        begin
            lost = 0;
            for (flow = 0; flow < FLOWS; flow = flow + 1)
                if (received[flow] != packets) begin
                    $display("lost: %0s -> %0s", name_of(flows[flow] >> 16), name_of(flows[flow] & 32'hffff));
                    lost = lost + 1;
                end
            if (errors > 0) stop("the network delivers what was not sent");
            else if (lost > 0) stop("some flows lose packets");
            else $display("PASS: %0d packets arrived whole, once and in order", delivered);
            if (dead != 0 && image == 0 && fault == 0)
                $display("note: nothing recovered, so no flow needs those parts; another +seed or +drive may still fail");
            $finish;
        end
    endtask

    task enter(input integer next_phase);
        begin
            phase  = next_phase;
            cycles = 0;
            quiet  = 0;
        end
    endtask

    always @(posedge clk) begin : run
        integer core;
        reg     is_busy, has_more;
        cycles  = cycles + 1;
        quiet   = quiet + 1;
        is_busy = 1'b0;
        if (phase != RESET)
            for (core = 0; core < CORES; core = core + 1)
                if (phase != HEALTHY && dead_cores[core]) begin
                    babble(core);
                end else if (is_replaced[core]) begin
                    send_tvalid[core] <= 1'b0;
                end else begin
                    send(core, phase != RECOVERING && phase != SETTLING
                        && (quiet > CROSSING || !$test$plusargs("one_at_a_time")));
                    // What a dead interface tells its own core is not the network's doing.
                    if (phase == HEALTHY || !dead_interfaces[core]) begin
                        receive(core, phase == HEALTHY || phase == CHECKING);
                        is_busy = is_busy || send_flow[core] >= 0 || receive_beat[core] != 0;
                    end
                end
        case (phase)
            RESET: if (cycles == 2) begin
                rst_n <= 1'b1;
                enter(dead != 0 || image != 0 ? HEALTHY : CHECKING);
            end
            HEALTHY: if (cycles == 40) enter(STRUCK);
            STRUCK: if (cycles == 20) begin
                if (HAS_FLAGS && !$test$plusargs("unflagged")) fault <= dead;
                enter(RECOVERING);
            end
            RECOVERING: begin
                load_image(has_more);
                if (!has_more) begin
                    take_over;
                    enter(SETTLING);
                end
            end
            SETTLING: if (!is_busy && quiet > CROSSING) begin
                start_counting;
                enter(CHECKING);
            end else if (cycles > PATIENCE + 4 * MOST_BEATS * CORES * DEPTH) begin
                stop("the network does not come to rest after the fault");
            end
            default: if (quiet > PATIENCE || errors >= MOST_ERRORS
                    || delivered == packets * FLOWS && quiet > CROSSING) report;
        endcase
    end

    // What a dead part's wire drives in this cycle.
    function [FLIT_BITS:0] noise(input unused);
        integer at;
        reg [FLIT_BITS+16:0] words;
        reg [31:0] word;
        begin
            for (at = 0; at <= FLIT_BITS; at = at + 16) begin
                word = below(65536);
                words[at +: 16] = word[15:0];
            end
            noise = drive == "random" ? words[FLIT_BITS:0] : {(FLIT_BITS + 1){drive == "1"}};
        end
    endfunction

    always @(negedge clk) if (phase >= STRUCK && dead != 0) break_wires;
endmodule
