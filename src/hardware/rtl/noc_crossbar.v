// Part of a network from sparelink.
//
// The wormhole data path of every kind of switch: a buffer at each input, and a merge at each
// output. A head flit takes two cycles to pass, since the switch routes it in the first. Any other
// flit takes one.
//
// The ports to other switches come first, and then those to cores. A lane is a buffer and an output,
// and port n has lane n. The ports beyond the last lane, which are those of spare links, each share
// the lane of the port CORE_LANES before. A lane of its own would add a fifth to the switch.
module noc_crossbar #(
    parameter FLIT_BITS  = 32,
    parameter DEPTH      = 4,
    parameter LINKS      = 4,
    parameter CORES      = 2,
    parameter ROUTE_BITS = 4,
    parameter REWRITES   = 0,   // Whether `new_heads` replaces the routing fields of a head flit.
    parameter PORTS      = LINKS + CORES,
    parameter CORE_LANES = CORES > 0 ? 1 : 0,
    parameter LANES      = LINKS + CORE_LANES,
    // The inputs behind a noc_link. Their `in_ready` is a credit: a flit has just left the buffer.
    parameter [PORTS-1:0] CREDITED = 0,
    // Bit `LANES * output + input` is set where packets may take that turn.
    parameter [LANES*LANES-1:0] TURNS = {(LANES * LANES){1'b1}}
) (
    input  wire                           clk,
    input  wire                           clear,
    // A closed input is not listened to. A closed output discards what is sent to it.
    input  wire [PORTS-1:0]               in_open,
    input  wire [PORTS-1:0]               out_open,
    input  wire [PORTS-1:0]               in_valid,
    input  wire [PORTS*(FLIT_BITS+1)-1:0] in_flit,
    output wire [PORTS-1:0]               in_ready,
    output wire [PORTS-1:0]               out_valid,
    output wire [PORTS*(FLIT_BITS+1)-1:0] out_flit,
    input  wire [PORTS-1:0]               out_ready,
    // For each lane: the routing fields of its next head flit, and one bit for the port to take.
    output wire [LANES*ROUTE_BITS-1:0]    heads,
    input  wire [LANES*PORTS-1:0]         routes,
    input  wire [LANES*ROUTE_BITS-1:0]    new_heads
);
    localparam WIDTH = FLIT_BITS + 1;

    wire [PORTS-1:0] arriving  = in_valid & in_open;
    wire [PORTS-1:0] accepting = out_ready | ~out_open;

    wire [LANES-1:0]       has_flit;
    wire [LANES*WIDTH-1:0] oldest_flits;
    wire [PORTS*LANES-1:0] requests;    // Bit `LANES * port + input`.
    // Bit `LANES * input + output`: a flit takes that turn; a packet holds it and has room ahead.
    wire [LANES*LANES-1:0] moves, streams;

    genvar lane, other;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : inputs
            wire             valid, ready, at_head, head_is_next;
            wire             pop = |moves[lane*LANES +: LANES];
            wire [WIDTH-1:0] flit, oldest;

            if (lane >= LINKS && lane + CORE_LANES < PORTS) begin : shared
                localparam SECOND = lane + CORE_LANES;
                // The lane listens to one core, and turns to the other between packets if that waits.
                reg  on_second, in_packet;
                wire other_waits = on_second ? arriving[lane] : arriving[SECOND];
                always @(posedge clk)
                    if (clear) begin
                        on_second <= 1'b0;
                        in_packet <= 1'b0;
                    end else begin
                        if (valid && ready) in_packet <= !flit[FLIT_BITS];
                        if (other_waits && (valid ? ready && flit[FLIT_BITS] : !in_packet))
                            on_second <= !on_second;
                    end

                assign valid = on_second ? arriving[SECOND] : arriving[lane];
                assign flit  = on_second ? in_flit[SECOND*WIDTH +: WIDTH] : in_flit[lane*WIDTH +: WIDTH];
                assign {in_ready[SECOND], in_ready[lane]} = {ready && on_second, ready && !on_second};
            end else if (CREDITED[lane]) begin : credited
                // The link sends only what has a slot. This register is the first stage of its credits.
                reg  has_left;
                wire unused_ready = ready;
                always @(posedge clk) has_left <= pop && !clear;

                assign valid          = arriving[lane];
                assign flit           = in_flit[lane*WIDTH +: WIDTH];
                assign in_ready[lane] = has_left;
            end else begin : alone
                assign valid          = arriving[lane];
                assign flit           = in_flit[lane*WIDTH +: WIDTH];
                assign in_ready[lane] = ready;
            end

            noc_buffer #(.FLIT_BITS(FLIT_BITS), .DEPTH(DEPTH), .ROUTE_BITS(ROUTE_BITS)) buffer (
                .clk(clk), .clear(clear),
                .in_valid(valid), .in_flit(flit), .in_ready(ready),
                .out_valid(has_flit[lane]), .out_flit(oldest), .at_head(at_head),
                .pop(pop), .body_has_room(|streams[lane*LANES +: LANES]),
                .next_head(heads[lane*ROUTE_BITS +: ROUTE_BITS]), .head_is_next(head_is_next)
            );

            // A request outlasts its head by a cycle, in which the output is that packet's anyway.
            reg [PORTS-1:0]      route;
            reg [ROUTE_BITS-1:0] new_head;
            always @(posedge clk) begin
                route    <= head_is_next && !clear ? routes[lane*PORTS +: PORTS] : {PORTS{1'b0}};
                new_head <= new_heads[lane*ROUTE_BITS +: ROUTE_BITS];
            end

            assign oldest_flits[lane*WIDTH +: WIDTH] =
                REWRITES != 0 && at_head ? {oldest[WIDTH-1:ROUTE_BITS], new_head} : oldest;
            for (other = 0; other < PORTS; other = other + 1) begin : asks
                assign requests[other*LANES + lane] = route[other];
            end
        end

        for (lane = 0; lane < LANES; lane = lane + 1) begin : outputs
            wire             valid, in_packet;
            wire [WIDTH-1:0] flit;
            wire [LANES-1:0] request, grant, owner, has_room;

            if (lane >= LINKS && lane + CORE_LANES < PORTS) begin : shared
                localparam SECOND = lane + CORE_LANES;
                // For each input, whether its packet is for the second core.
                reg              was_second;
                wire [LANES-1:0] asks_second = requests[SECOND*LANES +: LANES];
                wire [LANES-1:0] for_second  = in_packet ? {LANES{was_second}} : asks_second;
                wire             is_second   = in_packet ? was_second : |(grant & asks_second);
                always @(posedge clk) was_second <= is_second;

                assign request  = requests[lane*LANES +: LANES] | asks_second;
                assign has_room = for_second & {LANES{accepting[SECOND]}}
                               | ~for_second & {LANES{accepting[lane]}};
                assign {out_valid[SECOND], out_valid[lane]} = {valid && is_second, valid && !is_second};
                assign out_flit[lane*WIDTH +: WIDTH]   = flit;
                assign out_flit[SECOND*WIDTH +: WIDTH] = flit;
            end else begin : alone
                assign request                       = requests[lane*LANES +: LANES];
                assign has_room                      = {LANES{accepting[lane]}};
                assign out_valid[lane]               = valid;
                assign out_flit[lane*WIDTH +: WIDTH] = flit;
            end

            noc_merge #(
                .FLIT_BITS(FLIT_BITS), .SOURCES(LANES), .WIRED(TURNS[lane*LANES +: LANES])
            ) merge (
                .clk(clk), .clear(clear),
                .request(request), .in_valid(has_flit), .in_flit(oldest_flits),
                .has_room(has_room), .grant(grant), .in_packet(in_packet), .owner(owner),
                .out_valid(valid), .out_flit(flit)
            );
            for (other = 0; other < LANES; other = other + 1) begin : takes
                assign moves[other*LANES + lane]   = grant[other] && has_flit[other] && has_room[other];
                assign streams[other*LANES + lane] = in_packet && owner[other] && has_room[other];
            end
        end
    endgenerate
endmodule
