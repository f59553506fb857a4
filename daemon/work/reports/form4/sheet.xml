<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">
<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>
<sheetViews><sheetView showGridLines="0" workbookViewId="0"/></sheetViews>
<cols><col min="1" max="6" width="16" customWidth="1"/></cols>
<sheetData>
<row r="1" ht="30" customHeight="1">
  <c r="A1" s="1" t="inlineStr"><is><t>{{drill}}災害概況即報</t></is></c>
  <c r="B1" s="1"/><c r="C1" s="1"/><c r="D1" s="1"/><c r="E1" s="1"/><c r="F1" s="1"/>
</row>
<row r="2" ht="16" customHeight="1">
  <c r="A2" s="0" t="inlineStr"><is><t>消防庁 第4号様式（その1）の項目による。空欄は未確認。</t></is></c>
  <c r="B2" s="0"/><c r="C2" s="0"/><c r="D2" s="0"/><c r="E2" s="0"/><c r="F2" s="0"/>
</row>
<row r="3" ht="22" customHeight="1">
  <c r="A3" s="2" t="inlineStr"><is><t>災害名</t></is></c>
  <c r="B3" s="3" t="inlineStr"><is><t>{{incident}}</t></is></c>
  <c r="C3" s="3"/><c r="D3" s="3"/>
  <c r="E3" s="2" t="inlineStr"><is><t>報告番号</t></is></c>
  <c r="F3" s="3" t="inlineStr"><is><t>第 {{ask 報告番号}} 報</t></is></c>
</row>
<row r="4" ht="22" customHeight="1">
  <c r="A4" s="2" t="inlineStr"><is><t>報告日時</t></is></c>
  <c r="B4" s="3" t="inlineStr"><is><t>{{time}}</t></is></c>
  <c r="C4" s="3"/>
  <c r="D4" s="2" t="inlineStr"><is><t>報告者名</t></is></c>
  <c r="E4" s="3" t="inlineStr"><is><t>{{author}}</t></is></c>
  <c r="F4" s="3"/>
</row>
<row r="5" ht="37" customHeight="1">
  <c r="A5" s="2" t="inlineStr"><is><t>都道府県</t></is></c>
  <c r="B5" s="3" t="inlineStr"><is><t>{{ask 都道府県}}</t></is></c>
  <c r="C5" s="3"/>
  <c r="D5" s="2" t="inlineStr"><is><t>市町村・消防本部</t></is></c>
  <c r="E5" s="3" t="inlineStr"><is><t>{{ask 市町村・消防本部名}}</t></is></c>
  <c r="F5" s="3"/>
</row>
<row r="6" ht="30" customHeight="1">
  <c r="A6" s="2" t="inlineStr"><is><t>発生場所</t></is></c>
  <c r="B6" s="3" t="inlineStr"><is><t>{{ask 発生場所}}</t></is></c>
  <c r="C6" s="3"/><c r="D6" s="3"/>
  <c r="E6" s="2" t="inlineStr"><is><t>発生日時</t></is></c>
  <c r="F6" s="3" t="inlineStr"><is><t>{{ask 発生日時}}</t></is></c>
</row>
<row r="7" ht="96" customHeight="1">
  <c r="A7" s="2" t="inlineStr"><is><t>災害の概況</t></is></c>
  <c r="B7" s="5" t="inlineStr"><is><t>{{ask 災害の概況}}</t></is></c>
  <c r="C7" s="5"/><c r="D7" s="5"/><c r="E7" s="5"/><c r="F7" s="5"/>
</row>
<row r="8" ht="18" customHeight="1">
  <c r="A8" s="2" t="inlineStr"><is><t>人的被害（人）</t></is></c>
  <c r="B8" s="2"/><c r="C8" s="2"/><c r="D8" s="2"/><c r="E8" s="2"/><c r="F8" s="2"/>
</row>
<row r="9" ht="18" customHeight="1">
  <c r="A9" s="2" t="inlineStr"><is><t>死者</t></is></c>
  <c r="B9" s="2" t="inlineStr"><is><t>不明</t></is></c>
  <c r="C9" s="2" t="inlineStr"><is><t>重傷</t></is></c>
  <c r="D9" s="2" t="inlineStr"><is><t>軽傷</t></is></c>
  <c r="E9" s="2" t="inlineStr"><is><t>要救助者</t></is></c>
  <c r="F9" s="2" t="inlineStr"><is><t>救助・搬送済み</t></is></c>
</row>
<row r="10" ht="22" customHeight="1">
  <c r="A10" s="4" t="inlineStr"><is><t>{{ask 死者 or sum muni_damage.dead}}</t></is></c>
  <c r="B10" s="4" t="inlineStr"><is><t>{{ask 不明 or sum muni_damage.missing}}</t></is></c>
  <c r="C10" s="4" t="inlineStr"><is><t>{{ask 重傷 or sum muni_damage.seriously_injured}}</t></is></c>
  <c r="D10" s="4" t="inlineStr"><is><t>{{ask 軽傷 or sum muni_damage.slightly_injured}}</t></is></c>
  <c r="E10" s="4" t="inlineStr"><is><t>{{sum search_rescue.victims where status!=活動完了|活動対象外・不要}}</t></is></c>
  <c r="F10" s="4" t="inlineStr"><is><t>{{sum search_rescue.rescued}}</t></is></c>
</row>
<row r="11" ht="18" customHeight="1">
  <c r="A11" s="2" t="inlineStr"><is><t>住家被害（棟）</t></is></c>
  <c r="B11" s="2"/><c r="C11" s="2"/><c r="D11" s="2"/><c r="E11" s="2"/><c r="F11" s="2"/>
</row>
<row r="12" ht="18" customHeight="1">
  <c r="A12" s="2" t="inlineStr"><is><t>全壊</t></is></c>
  <c r="B12" s="2" t="inlineStr"><is><t>半壊</t></is></c>
  <c r="C12" s="2" t="inlineStr"><is><t>一部破損</t></is></c>
  <c r="D12" s="2" t="inlineStr"><is><t>床上浸水</t></is></c>
  <c r="E12" s="2" t="inlineStr"><is><t>床下浸水</t></is></c>
  <c r="F12" s="2" t="inlineStr"><is><t>未分類</t></is></c>
</row>
<row r="13" ht="22" customHeight="1">
  <c r="A13" s="4" t="inlineStr"><is><t>{{ask 全壊 or sum muni_damage.destroyed_buildings}}</t></is></c>
  <c r="B13" s="4" t="inlineStr"><is><t>{{ask 半壊 or sum muni_damage.half_destroyed_buildings}}</t></is></c>
  <c r="C13" s="4" t="inlineStr"><is><t>{{ask 一部破損 or sum muni_damage.partly_damaged_buildings}}</t></is></c>
  <c r="D13" s="4" t="inlineStr"><is><t>{{ask 床上浸水 or sum muni_damage.above_floor_buildings}}</t></is></c>
  <c r="E13" s="4" t="inlineStr"><is><t>{{ask 床下浸水 or sum muni_damage.below_floor_buildings}}</t></is></c>
  <c r="F13" s="4" t="inlineStr"><is><t>{{ask 未分類}}</t></is></c>
</row>
<row r="14" ht="37" customHeight="1">
  <c r="A14" s="2" t="inlineStr"><is><t>119番通報の件数</t></is></c>
  <c r="B14" s="2"/>
  <c r="C14" s="4" t="inlineStr"><is><t>{{ask 119番通報の件数}}</t></is></c>
  <c r="D14" s="2" t="inlineStr"><is><t>安否不明者（捜索・救出の記録）</t></is></c>
  <c r="E14" s="2"/>
  <c r="F14" s="4" t="inlineStr"><is><t>{{sum search_rescue.missing}}</t></is></c>
</row>
<row r="15" ht="96" customHeight="1">
  <c r="A15" s="2" t="inlineStr"><is><t>被害の状況</t></is></c>
  <c r="B15" s="5" t="inlineStr"><is><t>{{ask 被害の状況}}</t></is></c>
  <c r="C15" s="5"/><c r="D15" s="5"/><c r="E15" s="5"/><c r="F15" s="5"/>
</row>
<row r="16" ht="18" customHeight="1">
  <c r="A16" s="2" t="inlineStr"><is><t>災害対策本部等の設置状況</t></is></c>
  <c r="B16" s="2"/><c r="C16" s="2"/><c r="D16" s="2"/><c r="E16" s="2"/><c r="F16" s="2"/>
</row>
<row r="17" ht="22" customHeight="1">
  <c r="A17" s="2" t="inlineStr"><is><t>都道府県</t></is></c>
  <c r="B17" s="3" t="inlineStr"><is><t>{{ask 都道府県の本部の設置状況}}</t></is></c>
  <c r="C17" s="3"/><c r="D17" s="3"/>
  <c r="E17" s="2" t="inlineStr"><is><t>日時</t></is></c>
  <c r="F17" s="3" t="inlineStr"><is><t>{{ask 都道府県の本部の設置日時}}</t></is></c>
</row>
<row r="18" ht="22" customHeight="1">
  <c r="A18" s="2" t="inlineStr"><is><t>市町村</t></is></c>
  <c r="B18" s="3" t="inlineStr"><is><t>{{ask 本部を設置した市町村}}</t></is></c>
  <c r="C18" s="3" t="inlineStr"><is><t>{{ask 市町村の本部の設置状況}}</t></is></c>
  <c r="D18" s="3"/>
  <c r="E18" s="2" t="inlineStr"><is><t>日時</t></is></c>
  <c r="F18" s="3" t="inlineStr"><is><t>{{ask 市町村の本部の設置日時}}</t></is></c>
</row>
<row r="19" ht="72" customHeight="1">
  <c r="A19" s="2" t="inlineStr"><is><t>消防機関等の活動状況</t></is></c>
  <c r="B19" s="5" t="inlineStr"><is><t>{{ask 消防機関等の活動状況}}</t></is></c>
  <c r="C19" s="5"/><c r="D19" s="5"/><c r="E19" s="5"/><c r="F19" s="5"/>
</row>
<row r="20" ht="37" customHeight="1">
  <c r="A20" s="2" t="inlineStr"><is><t>自衛隊派遣要請の状況</t></is></c>
  <c r="B20" s="5" t="inlineStr"><is><t>{{ask 自衛隊派遣要請の状況}}</t></is></c>
  <c r="C20" s="5"/><c r="D20" s="5"/><c r="E20" s="5"/><c r="F20" s="5"/>
</row>
<row r="21" ht="72" customHeight="1">
  <c r="A21" s="2" t="inlineStr"><is><t>応急対策の状況</t></is></c>
  <c r="B21" s="5" t="inlineStr"><is><t>{{ask 応急対策の状況}}</t></is></c>
  <c r="C21" s="5"/><c r="D21" s="5"/><c r="E21" s="5"/><c r="F21" s="5"/>
</row>
<row r="22" ht="18" customHeight="1">
  <c r="A22" s="2" t="inlineStr"><is><t>避難指示等の発令状況</t></is></c>
  <c r="B22" s="2"/><c r="C22" s="2"/><c r="D22" s="2"/><c r="E22" s="2"/><c r="F22" s="2"/>
</row>
<row r="23" ht="22" customHeight="1">
  <c r="A23" s="2" t="inlineStr"><is><t>都道府県名</t></is></c>
  <c r="B23" s="3" t="inlineStr"><is><t>{{ask 都道府県}}</t></is></c>
  <c r="C23" s="3"/>
  <c r="D23" s="2" t="inlineStr"><is><t>市町村名</t></is></c>
  <c r="E23" s="3" t="inlineStr"><is><t>{{ask 発令した市町村}}</t></is></c>
  <c r="F23" s="3"/>
</row>
<row r="24" ht="18" customHeight="1">
  <c r="A24" s="2" t="inlineStr"><is><t>区分</t></is></c>
  <c r="B24" s="2"/>
  <c r="C24" s="2" t="inlineStr"><is><t>対象世帯数</t></is></c>
  <c r="D24" s="2" t="inlineStr"><is><t>対象人数</t></is></c>
  <c r="E24" s="2" t="inlineStr"><is><t>発令日時</t></is></c>
  <c r="F24" s="2" t="inlineStr"><is><t>解除日時</t></is></c>
</row>
<row r="25" ht="22" customHeight="1">
  <c r="A25" s="2" t="inlineStr"><is><t>緊急安全確保（災害発生情報）</t></is></c>
  <c r="B25" s="2"/>
  <c r="C25" s="4" t="inlineStr"><is><t>{{ask 緊急安全確保の対象世帯数 or sum muni_evacuation_order.target_households where status=緊急安全確保}}</t></is></c>
  <c r="D25" s="4" t="inlineStr"><is><t>{{ask 緊急安全確保の対象人数 or sum muni_evacuation_order.target_people where status=緊急安全確保}}</t></is></c>
  <c r="E25" s="3" t="inlineStr"><is><t>{{ask 緊急安全確保の発令日時}}</t></is></c>
  <c r="F25" s="3" t="inlineStr"><is><t>{{ask 緊急安全確保の解除日時}}</t></is></c>
</row>
<row r="26" ht="22" customHeight="1">
  <c r="A26" s="2" t="inlineStr"><is><t>避難指示</t></is></c>
  <c r="B26" s="2"/>
  <c r="C26" s="4" t="inlineStr"><is><t>{{ask 避難指示の対象世帯数 or sum muni_evacuation_order.target_households where status=避難指示}}</t></is></c>
  <c r="D26" s="4" t="inlineStr"><is><t>{{ask 避難指示の対象人数 or sum muni_evacuation_order.target_people where status=避難指示}}</t></is></c>
  <c r="E26" s="3" t="inlineStr"><is><t>{{ask 避難指示の発令日時}}</t></is></c>
  <c r="F26" s="3" t="inlineStr"><is><t>{{ask 避難指示の解除日時}}</t></is></c>
</row>
<row r="27" ht="22" customHeight="1">
  <c r="A27" s="2" t="inlineStr"><is><t>避難勧告</t></is></c>
  <c r="B27" s="2"/>
  <c r="C27" s="4" t="inlineStr"><is><t>{{ask 避難勧告の対象世帯数}}</t></is></c>
  <c r="D27" s="4" t="inlineStr"><is><t>{{ask 避難勧告の対象人数}}</t></is></c>
  <c r="E27" s="3" t="inlineStr"><is><t>{{ask 避難勧告の発令日時}}</t></is></c>
  <c r="F27" s="3" t="inlineStr"><is><t>{{ask 避難勧告の解除日時}}</t></is></c>
</row>
<row r="28" ht="22" customHeight="1">
  <c r="A28" s="2" t="inlineStr"><is><t>高齢者等避難</t></is></c>
  <c r="B28" s="2"/>
  <c r="C28" s="4" t="inlineStr"><is><t>{{ask 高齢者等避難の対象世帯数 or sum muni_evacuation_order.target_households where status=高齢者等避難}}</t></is></c>
  <c r="D28" s="4" t="inlineStr"><is><t>{{ask 高齢者等避難の対象人数 or sum muni_evacuation_order.target_people where status=高齢者等避難}}</t></is></c>
  <c r="E28" s="3" t="inlineStr"><is><t>{{ask 高齢者等避難の発令日時}}</t></is></c>
  <c r="F28" s="3" t="inlineStr"><is><t>{{ask 高齢者等避難の解除日時}}</t></is></c>
</row>
</sheetData>
<mergeCells count="28">
<mergeCell ref="A1:F1"/><mergeCell ref="A2:F2"/><mergeCell ref="B3:D3"/><mergeCell ref="B4:C4"/>
<mergeCell ref="E4:F4"/><mergeCell ref="B5:C5"/><mergeCell ref="E5:F5"/><mergeCell ref="B6:D6"/>
<mergeCell ref="B7:F7"/><mergeCell ref="A8:F8"/><mergeCell ref="A11:F11"/><mergeCell ref="A14:B14"/>
<mergeCell ref="D14:E14"/><mergeCell ref="B15:F15"/><mergeCell ref="A16:F16"/><mergeCell ref="B17:D17"/>
<mergeCell ref="C18:D18"/><mergeCell ref="B19:F19"/><mergeCell ref="B20:F20"/><mergeCell ref="B21:F21"/>
<mergeCell ref="A22:F22"/><mergeCell ref="B23:C23"/><mergeCell ref="E23:F23"/><mergeCell ref="A24:B24"/>
<mergeCell ref="A25:B25"/><mergeCell ref="A26:B26"/><mergeCell ref="A27:B27"/><mergeCell ref="A28:B28"/>
</mergeCells>
<pageMargins left="0.6" right="0.6" top="0.6" bottom="0.6" header="0.3" footer="0.3"/>
<pageSetup paperSize="9" orientation="portrait" fitToWidth="1" fitToHeight="1"/>
</worksheet>
