/* A small trace in each text format, with the records that it means as `convert` writes them. */
#ifndef TEST_SAMPLES_H
#define TEST_SAMPLES_H

typedef struct {
    const char *format, *text, *records;
    const char *header; /* the published names of the columns, where the format needs none */
} Sample;

#define TIMED_HEADER "time_s,file,op,offset,size\n"
#define SERVICE_HEADER "time_s,file,op,offset,size,service_s\n"

static const Sample samples[] = {
    {.format = "list", .text = "7\n0x1f\n7\n", .records = "block,block_count\n7,1\n31,1\n7,1\n"},
    {.format = "arc", .text = "10 3 0 0\n11 1 0 1\n", .records = "block,block_count\n10,3\n11,1\n"},
    {.format = "csv",
     .text = "time,device,op,lbn,size\n0.5,1,r,8,512\n1.25,2,2a,8,8192\n",
     .records = TIMED_HEADER "0.5,1,read,4096,512\n1.25,2,write,4096,8192\n"},
    {.format = "msr",
     .text = "128166372003061629,hm,0,Read,4095,2,1331\n"
             "128166372016382155,hm,1,Write,4096,8192,20000\n",
     .records = SERVICE_HEADER "12816637200.3061629,hm:0,read,4095,2,0.0001331\n"
                               "12816637201.6382155,hm:1,write,4096,8192,0.002\n",
     .header = "Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime"},
    {.format = "spc",
     .text = "0,16,8192,R,0.551706\n1, 16, 512, w, 1.5,extra,7\n",
     .records = TIMED_HEADER "0.551706,0,read,8192,8192\n1.5,1,write,8192,512\n",
     .header = "ASU,LBA,Size,Opcode,Timestamp"},
    {.format = "alibaba",
     .text = "3,R,4096,8192,1577808000000626\n4,W,4096,512,1577808000100000\n",
     .records = TIMED_HEADER "1577808000.000626,3,read,4096,8192\n"
                             "1577808000.1,4,write,4096,512\n",
     .header = "device_id,opcode,offset,length,timestamp"},
    {.format = "tencent",
     .text = "1538323200,8,16,0,1063\n1538323201,8,1,1,1064\n",
     .records = TIMED_HEADER "1538323200,1063,read,4096,8192\n1538323201,1064,write,4096,512\n",
     .header = "Timestamp,Offset,Size,IOType,VolumeID"},
    {.format = "blkparse",
     .text = "  8,0    0        1     0.000000000   697  Q   R 8 + 16 [cat]\n"
             "  8,16   1        1     0.001000000   698  Q  WS 8 + 8 [a b]\n"
             "  8,0    0        2     0.002000000   697  D   R 8 + 16 [cat]\n"
             "  8,16   1        2     0.003000000   698  D  WS 8 + 8 [a b]\n"
             "  8,16   1        3     0.004000000     0  C  WS 8 + 8 [0]\n"
             "  8,0    0        3     0.009000000     0  C   R 8 + 16 [0]\n",
     .records = SERVICE_HEADER "0,8:0,read,4096,8192,0.007\n0.001,8:16,write,4096,4096,0.001\n"},
    {.format = "fio",
     .text = "fio version 3 iolog\n10 /1 2 add\n20 /1 2 open\n30 /1 2 read 4096 8192\n"
             "40 /1 2 sync 0 0\n50 /1 2 trim 0 4096\n1500 /1 2 write 0 512\n1600 /1 2 close\n",
     .records = TIMED_HEADER "0.00003,/1 2,read,4096,8192\n0.0015,/1 2,write,0,512\n"},
};

#endif
