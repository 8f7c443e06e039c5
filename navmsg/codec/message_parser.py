from navmsg.codec.layout import MAX_DATA_BITS as MAX_DATA_BITS
