<?xml version="1.0"?>
<!DOCTYPE open-psa>
<open-psa>
  <define-gate name="no-flow">
    <and><basic-event name="main"/><basic-event name="spare"/></and>
  </define-gate>
  <define-basic-event name="main">
    <exponential><float value="1e-4"/><mission-time/></exponential>
  </define-basic-event>
  <define-basic-event name="spare"><float value="0.02"/></define-basic-event>
</open-psa>
