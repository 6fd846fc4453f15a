// Plays a list of packets through an exported network, and prints when each one arrives.
//
// A line of packets.hex is a packet's cycle of birth, the packets that its sender must have had first,
// whether it counts as one of those, its sender and its receiver. A sender's packets stand together.
module timing;
    parameter MOST_PACKETS = 1 << 22, BEATS = 3;

    reg clk = 1'b0, rst_n = 1'b0;
    always #5 clk <= !clk;

    `include "bench/design.vh"

    reg [95:0] packets [0:MOST_PACKETS-1];
    integer next [0:CORES-1], beat [0:CORES-1], inputs [0:CORES-1];
    integer now = -4, arrived = 0, count, index;

    initial begin
        if (!$value$plusargs("packets=%d", count)) count = 1;
        $readmemh("packets.hex", packets, 0, count - 1);
        for (index = 0; index < CORES; index = index + 1) begin
            next[index]   = count;
            beat[index]   = 0;
            inputs[index] = 0;
        end
        for (index = count - 1; index >= 0; index = index - 1) next[packets[index][16 +: ID_BITS]] = index;
    end

    always @(posedge clk) begin : run
        integer core, number;
        reg [95:0] packet;
        for (core = 0; core < CORES; core = core + 1) begin
            if (now >= 0 && receive_tvalid[core] && receive_tlast[core]) begin
                number = receive_tdata[core*BEAT_BITS +: 32];
                $display("arrived %0d %0d", number, now + 1);
                if (packets[number][32]) inputs[core] = inputs[core] + 1;
                arrived = arrived + 1;
            end
            if (send_tvalid[core] && send_tready[core]) begin
                beat[core] = (beat[core] + 1) % BEATS;
                if (beat[core] == 0) next[core] = next[core] + 1;
            end
            packet = next[core] < count ? packets[next[core]] : {96{1'b1}};
            send_tvalid[core] <= now >= -1 && packet[31:16] == core[15:0]
                && packet[95:64] <= now + 1 && packet[63:48] <= inputs[core][15:0];
            send_tlast[core]                    <= beat[core] == BEATS - 1;
            send_tdest[core*ID_BITS +: ID_BITS] <= packet[ID_BITS-1:0];
            send_tdata[core*BEAT_BITS +: 32]    <= next[core];
        end
        receive_tready <= {CORES{1'b1}};
        rst_n          <= now >= -3;
        now = now + 1;
        if (arrived == count) $finish;
    end
endmodule
