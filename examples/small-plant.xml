<?xml version="1.0" encoding="UTF-8"?>
<!-- Three initiating events, and safety systems that share power and cooling water. The data are illustrative. -->
<opsa-mef name="SmallPlant">
  <define-initiating-event name="trip" event-tree="Transient">
    <label>Reactor trip</label>
    <parameter name="trip-rate"/>
  </define-initiating-event>
  <define-initiating-event name="grid-loss" event-tree="Transient">
    <label>Loss of offsite power</label>
    <parameter name="grid-loss-rate"/>
    <set-house-event name="no-grid"><constant value="true"/></set-house-event>
  </define-initiating-event>
  <define-initiating-event name="leak" event-tree="Leak">
    <label>Small loss of coolant</label>
    <parameter name="leak-rate"/>
  </define-initiating-event>

  <define-event-tree name="Transient">
    <define-functional-event name="feedwater"/>
    <define-functional-event name="feed-and-bleed"/>
    <define-sequence name="fed"/>
    <define-sequence name="bled"/>
    <define-sequence name="dry"/>
    <initial-state>
      <fork functional-event="feedwater">
        <path state="works">
          <collect-formula><not><gate name="no-feedwater"/></not></collect-formula>
          <sequence name="fed"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="no-feedwater"/></collect-formula>
          <fork functional-event="feed-and-bleed">
            <path state="works">
              <collect-formula><not><gate name="no-bleed"/></not></collect-formula>
              <sequence name="bled"/>
            </path>
            <path state="fails">
              <collect-formula><gate name="no-bleed"/></collect-formula>
              <sequence name="dry"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>

  <define-event-tree name="Leak">
    <define-functional-event name="injection"/>
    <define-sequence name="refilled"/>
    <define-sequence name="uncovered"/>
    <initial-state>
      <fork functional-event="injection">
        <path state="works">
          <collect-formula><not><gate name="no-injection"/></not></collect-formula>
          <sequence name="refilled"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="no-injection"/></collect-formula>
          <sequence name="uncovered"/>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>

  <define-consequence name="after-trip">
    <initiating-event name="trip"/><sequence name="dry"/>
  </define-consequence>
  <define-consequence name="after-grid-loss">
    <initiating-event name="grid-loss"/><sequence name="dry"/>
  </define-consequence>
  <define-consequence name="after-leak">
    <initiating-event name="leak"/><sequence name="uncovered"/>
  </define-consequence>
  <define-consequence-group name="core-damage">
    <consequence name="after-trip"/>
    <consequence name="after-grid-loss"/>
    <consequence name="after-leak"/>
  </define-consequence-group>

  <define-fault-tree name="Systems">
    <define-gate name="no-feedwater">
      <and>
        <basic-event name="turbine-pump"/>
        <or><basic-event name="motor-pump"/><gate name="no-power"/></or>
      </and>
    </define-gate>
    <define-gate name="no-bleed">
      <or><basic-event name="operator"/><gate name="no-injection"/></or>
    </define-gate>
    <define-gate name="no-injection">
      <or>
        <and><basic-event name="injection-a"/><basic-event name="injection-b"/></and>
        <basic-event name="cooling-water"/>
        <gate name="no-power"/>
      </or>
    </define-gate>
    <define-gate name="no-power">
      <and>
        <house-event name="no-grid"/>
        <or>
          <and><basic-event name="diesel-a"/><basic-event name="diesel-b"/></and>
          <basic-event name="cooling-water"/>
        </or>
      </and>
    </define-gate>
    <define-CCF-group name="diesels" model="beta-factor">
      <members><basic-event name="diesel-a"/><basic-event name="diesel-b"/></members>
      <distribution>
        <lognormal-deviate><float value="0.03"/><float value="3"/><float value="0.95"/></lognormal-deviate>
      </distribution>
      <factor level="2"><float value="0.05"/></factor>
    </define-CCF-group>
  </define-fault-tree>

  <model-data>
    <define-house-event name="no-grid"/>
    <define-parameter name="trip-rate" unit="years-1">
      <lognormal-deviate><float value="1.5"/><float value="2"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-parameter name="grid-loss-rate" unit="years-1">
      <lognormal-deviate><float value="0.03"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-parameter name="leak-rate" unit="years-1">
      <lognormal-deviate><float value="0.002"/><float value="5"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-parameter name="pump-fails">
      <lognormal-deviate><float value="0.004"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-basic-event name="motor-pump"><parameter name="pump-fails"/></define-basic-event>
    <define-basic-event name="injection-a"><parameter name="pump-fails"/></define-basic-event>
    <define-basic-event name="injection-b"><parameter name="pump-fails"/></define-basic-event>
    <define-basic-event name="turbine-pump"><float value="0.02"/></define-basic-event>
    <define-basic-event name="operator"><float value="0.01"/></define-basic-event>
    <define-basic-event name="cooling-water"><float value="1e-4"/></define-basic-event>
  </model-data>
</opsa-mef>
