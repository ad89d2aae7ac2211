<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="qtsTab" label="Queueing">
        <group id="qtsModels" label="Models">
          <menu id="qtsNew" label="New model" size="large" imageMso="SheetInsert"
                supertip="Add a model's sheet, with a worked example, to this workbook.">@CATEGORIES@
          </menu>
          <button id="qtsSolve" tag="solve" label="Solve" size="large" imageMso="CalculateNow" onAction="QtsRibbonClick"
                  supertip="Refill a model's sheet that holds plain values, or report the status of a live one."/>
          <button id="qtsSimulate" tag="simulate" label="Check by simulation" size="large" imageMso="WhatIfAnalysisMenu"
                  onAction="QtsRibbonClick" supertip="Put a simulated interval beside each result of this model's sheet."/>
        </group>
        <group id="qtsAdvice" label="Advice">
          <button id="qtsExplain" tag="explain" label="Explain this error" size="large" imageMso="ErrorChecking"
                  onAction="QtsRibbonClick" supertip="Say why the selected cell shows an error, and how to mend it."/>
          <button id="qtsHelp" tag="help" label="Help" size="large" imageMso="Help" onAction="QtsRibbonClick"
                  supertip="Describe the formula in the selected cell, or say how to begin."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
