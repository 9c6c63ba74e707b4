# An RTSP and RTMP server that asks Burstgate before a viewer reads. Set the addresses, link, model and key.
authMethod: http
authHTTPAddress: http://any:CONTROLLER_KEY@127.0.0.1:8000/v1/links/wan/hooks/mediamtx?model=stream&only=read&ttl=10min

# MediaMTX has no periodic hook, but it restarts this command for as long as a connection lasts.
# The file mediamtx.curl holds the same URL, so that the key is in no command line.
runOnConnect: >-
  sh -c 'sleep 55 && curl -K /etc/mediamtx/mediamtx.curl -d "{\"action\": \"refresh\", \"id\": \"$MTX_CONN_ID\"}"'
runOnConnectRestart: true
runOnDisconnect: >-
  curl -K /etc/mediamtx/mediamtx.curl -d '{"action": "end", "id": "$MTX_CONN_ID"}'

# A WebRTC viewer has no connection. Before you turn WebRTC on, give it the same commands:
#pathDefaults:
#  runOnRead: >-
#    sh -c 'sleep 55 && curl -K /etc/mediamtx/mediamtx.curl -d "{\"action\": \"refresh\", \"id\": \"$MTX_READER_ID\"}"'
#  runOnReadRestart: true
#  runOnUnread: >-
#    curl -K /etc/mediamtx/mediamtx.curl -d '{"action": "end", "id": "$MTX_READER_ID"}'

rtspAddress: 127.0.0.1:8554
# Over UDP, a viewer could go on reading after its connection has closed.
rtspTransports: [tcp]
rtmpAddress: 127.0.0.1:1935
srt: false
hls: false
webrtc: false
api: false
metrics: false
pprof: false
playback: false

paths:
  all_others:
